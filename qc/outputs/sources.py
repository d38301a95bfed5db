"""The SQL by which a table of findings names each feature's source, where a layer has several."""

from collections.abc import Mapping
from typing import Any

from qc.intake.parts import ID_STEP
from qc.sql import literal


def source_columns(summary: Mapping[str, Any]) -> tuple[str, str]:
    """A finding's OBJECTID in its own source, and a further column `source`. Other runs get no such column."""
    sources = {key: layer["sources"] for key, layer in summary["layers"].items() if "sources" in layer}
    if not sources:
        return "object_id", ""
    is_of_several = f"layer IN ({', '.join(map(literal, sources))})"
    names = " ".join(
        f"WHEN layer = {literal(key)} AND object_id / {ID_STEP} = {each['id_offset'] // ID_STEP} "
        f"THEN {literal(each['name'])}"
        for key, its in sources.items()
        for each in its
    )
    return (
        f"CASE WHEN {is_of_several} THEN mod(object_id, {ID_STEP}) ELSE object_id END",
        f", CASE {names} END AS source",
    )

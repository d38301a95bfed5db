"""Tells whose each of the region's provisioning polygons is."""

import re
from collections.abc import Sequence

import pyarrow as pa

from portal.tenancy.models import Agency
from qc.intake import OBJECT_ID, SourceFile

Owners = dict[int, tuple[Agency, str]]
"""By OBJECTID: the county, and how it was told."""


def match_by_name(file: SourceFile, layer: str, agencies: Sequence[Agency]) -> Owners:
    """Uses the one text field that names the most counties, by name, short name or NGUID domain."""
    fields = [field.name for field in file.layers[layer].fields if field.type == "text"]
    known = {_plain(name): agency for agency in agencies for name in (*agency.nguid_domains, agency.slug, agency.name)}
    matches: dict[str, Owners] = {field: {} for field in fields}
    for batch in file.batches(layer, fields):
        for field in fields:
            if not pa.types.is_string(batch.schema.field(field).type):
                continue
            for object_id, value in zip(batch[OBJECT_ID].to_pylist(), batch[field].to_pylist(), strict=True):
                if agency := known.get(_plain(value or "")):
                    matches[field][object_id] = (agency, f"“{value}” in the field {field}"[:200])
    return max(matches.values(), key=lambda owners: len({agency for agency, _ in owners.values()}), default={})


def _plain(name: str) -> str:
    words = re.findall(r"\w+", name.casefold())
    return "".join(word for word in words if word not in ("county", "co", "parish", "of")) or name

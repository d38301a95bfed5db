"""The names and numbers that a layer had before it was copied into a new geodatabase.

A geodatabase cannot hold the name `City-Boundary`, a field named `Order`, or an OBJECTID of 0. The copy lists what it
had to change in a table, and is read under the original names, so that the county's mapping fits the copy too.
"""

from dataclasses import dataclass, field
from pathlib import Path

import pyarrow as pa

from qc.intake.child.gdal import pyogrio

TABLE = "NG911QC_Original_Names"
_SCHEMA = pa.schema(
    {
        "LAYER": pa.string(),
        "FIELD": pa.string(),  # Null in the row for the layer itself.
        "ORIGINAL": pa.string(),
        "CUT_NAMES": pa.int16(),
        "ID_SHIFT": pa.float64(),
    }
)


@dataclass
class Original:
    """What one layer was."""

    name: str
    fields: dict[str, str] = field(default_factory=dict)
    """The original name of each renamed field, by its name in the copy."""
    cut_names: bool = False
    id_shift: int = 0


def record(geodatabase: Path, layer: str, original: Original) -> None:
    """Adds nothing for a layer that was copied as it was."""
    if original == Original(layer):
        return
    rows = [{"ORIGINAL": original.name, "CUT_NAMES": int(original.cut_names), "ID_SHIFT": float(original.id_shift)}]
    rows += [{"FIELD": stored, "ORIGINAL": name} for stored, name in original.fields.items()]
    table = pa.Table.from_pylist([{"LAYER": layer, **row} for row in rows], _SCHEMA)
    exists = TABLE in pyogrio.list_layers(geodatabase)[:, 0]
    pyogrio.write_arrow(table, geodatabase, layer=TABLE, driver="OpenFileGDB", append=exists)


def read(geodatabase: str, layers: list[str]) -> dict[str, Original]:
    """By the layer's name in the copy. A name is not restored if another layer or field has taken it since."""
    if TABLE not in layers:
        return {}
    table = pyogrio.read_arrow(geodatabase, layer=TABLE)[1]
    if not table.schema.equals(_SCHEMA):
        return {}
    rows = [row for row in table.to_pylist() if row["LAYER"] in layers and row["ORIGINAL"]]
    own_rows = {row["LAYER"]: row for row in rows if not row["FIELD"]}
    names = _unless_taken({layer: row["ORIGINAL"] for layer, row in own_rows.items()}, layers)
    originals = {}
    for layer, own in own_rows.items():
        renamed = {row["FIELD"]: row["ORIGINAL"] for row in rows if row["LAYER"] == layer and row["FIELD"]}
        stored = list(pyogrio.read_info(geodatabase, layer=layer)["fields"]) if renamed else []
        originals[layer] = Original(
            name=names.get(layer, layer),
            fields=_unless_taken(renamed, stored),
            cut_names=bool(own["CUT_NAMES"]),
            id_shift=int(own["ID_SHIFT"] or 0),
        )
    return originals


def _unless_taken(originals: dict[str, str], stored: list[str]) -> dict[str, str]:
    taken = {name for name in stored if name not in originals}
    restored = {}
    for name, original in originals.items():
        if name in stored and original not in taken:
            restored[name] = original
            taken.add(original)
    return restored

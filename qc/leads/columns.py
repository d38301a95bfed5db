"""Which of a source's columns hold the address, the town and the place. The guesser of mappings decides."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from qc import geofiles
from qc.intake import SourceField, SourceLayer
from qc.intake.degrees import only
from qc.intake.guesser import naming, read_layer
from qc.intake.guesser.columns import Sheet
from qc.intake.headers import is_personal
from qc.intake.names import plain
from qc.intake.rules import NUMBER_KEYS, STREET_KEYS
from qc.intake.survey import cell_texts
from qc.intake.values import by_distinct_value
from qc.text import trimmed

_DEGREE_NAMES = r"(point|gps)?(x|lon|lng|long|longitude)(coord|dd)?", r"(point|gps)?(y|lat|latitude)(coord|dd)?"
_CARE_OF = re.compile(r"(?i)[\s,]*(\bc/o\b|\battn\b|\bcare of\b|%)\D*")
"""It is followed by a person's name, which is no part of the address and must not be kept."""
_TOWN_KEYS = ("community", "postal_community", "municipality")


@dataclass(frozen=True)
class Columns:
    number: list[str]
    street: list[str]
    town: list[str]

    def texts(self, rows: pa.Table) -> list[str]:
        numbers = _joined(rows, self.number, " ")
        streets = [_CARE_OF.sub(" ", each).strip() for each in _joined(rows, self.street, " ")]
        return [trimmed(f"{a} {b}") if b else "" for a, b in zip(numbers, streets, strict=True)]

    def towns(self, rows: pa.Table) -> list[str]:
        return _joined(rows, self.town, ",")


def _joined(rows: pa.Table, names: list[str], separator: str) -> list[str]:
    if not names:
        return [""] * rows.num_rows
    columns = as_text_table(None, rows.select(names)).columns
    return list(pc.binary_join_element_wise(*columns, separator, null_handling="replace").to_pylist())


def as_text_table(layer: SourceLayer | None, rows: pa.Table) -> pa.Table:
    names = [each.name for each in layer.fields] if layer else rows.schema.names
    batches = rows.to_batches()
    return pa.table(
        {name: pa.chunked_array([_plain_cells(each, name) for each in batches], pa.string()) for name in names}
    )


def _plain_cells(batch: pa.RecordBatch, name: str) -> pa.Array:
    """With ñ as one character, as the county's data has it, and 78606 where a spreadsheet gives 78606.0."""
    cells = cell_texts(batch, name)
    if pc.all(pc.string_is_ascii(cells)).as_py() is False:
        cells = by_distinct_value(cells, lambda each: each and unicodedata.normalize("NFC", each))
    return pc.replace_substring_regex(cells, r"^([0-9]+)\.0+$", r"\1")


def find_columns(layer: SourceLayer, rows: pa.Table, streets: Collection[str]) -> Columns:
    """A column whose name says that it is a person's is never looked at."""
    fields = tuple(each for each in layer.fields if not is_personal(each.name) or _is_a_site(each.name))
    if not fields:
        return Columns([], [], [])
    is_road = layer.geometry == "line"
    seen = replace(layer, geometry="line" if is_road else "point", fields=fields)
    table = as_text_table(seen, rows)
    texts = {name: table[name].combine_chunks() for name in table.schema.names}
    sheet = read_layer(seen, texts, other=None if is_road else _roads_sheet(streets))

    def sources(keys: Collection[str]) -> list[str]:
        return list(dict.fromkeys(name for rule in sheet.rules(keys).values() for name in rule.sources))

    street = sources(STREET_KEYS)
    if is_road:
        whole = sheet.column("full_name")
        return Columns([], [whole.name] if whole and whole.filled else street, [])
    if "number" not in sheet.guesses or not street:
        return Columns([], [], [])
    if sheet.guesses["number"].rule.derive == "address":
        return Columns([], sources(["number"]), sources(_TOWN_KEYS)[:1] + sources(["postal_code"]))
    number = [name for name in sources(NUMBER_KEYS) if name not in street]
    town = [name for name in sources(_TOWN_KEYS)[:1] + sources(["postal_code"]) if name not in street]
    return Columns(number, street, town)


def _is_a_site(name: str) -> bool:
    """Such as CUSTOMER_SERVICE_ADDRESS."""
    return bool(re.search("(site|situs|service|premise)s?add", plain(name)))


def _roads_sheet(streets: Collection[str]) -> Sheet | None:
    if not streets:
        return None
    layer = SourceLayer("roads", "text", "line", len(streets), (SourceField("FULL_NAME"),))
    return read_layer(layer, {"FULL_NAME": pa.array(sorted(streets), pa.string())})


@dataclass(frozen=True)
class Degrees:
    """The columns of a table that give each row's longitude and latitude."""

    longitude: str
    latitude: str

    def points(self, batch: pa.RecordBatch) -> np.ndarray:
        x, y = (_numbers(cell_texts(batch, name)) for name in (self.longitude, self.latitude))
        return only(_is_on_earth(x, y), shapely.points(x, y))


def find_degrees(layer: SourceLayer, rows: pa.Table) -> Degrees | None:
    names = [each.name for each in layer.fields if not naming.is_of_another(each.name)]
    x, y = (next((each for each in names if re.fullmatch(pattern, plain(each))), "") for pattern in _DEGREE_NAMES)
    return Degrees(x, y) if x and y and _is_on_earth(_numbers(rows[x]), _numbers(rows[y])).any() else None


def _numbers(texts: pa.Array) -> np.ndarray:
    plain_texts = pc.replace_substring(pc.replace_substring(texts, ",", "."), "\N{MINUS SIGN}", "-")
    return np.asarray(geofiles.converted(plain_texts, pa.float64()).fill_null(np.nan))


def _is_on_earth(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """A geocoder that fails gives zeros."""
    return np.asarray((np.abs(x) <= 180) & (np.abs(y) <= 90) & (x != 0) & (y != 0))

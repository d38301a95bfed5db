"""Turns a batch's columns into the text that is loaded."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache, partial
from itertools import product

import pyarrow as pa
import pyarrow.compute as pc

from qc import streets
from qc.addresses.vocabulary import is_directional, is_street_type
from qc.intake.model import DATE_TIME
from qc.intake.rules import Rule
from qc.street_names import mixed_case, route_parts

NULL = pa.scalar(None, pa.string())
APART = "\x1f"
LARGEST_EXACT = 2.0**62
USUAL_DATE = r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?Z?$"
# A GeoPackage holds a date as whatever text its writer chose.
DATE_REWRITES = (
    (r"^(\d{4})[-/](\d\d)[-/](\d\d)$", r"\1-\2-\3 00:00"),
    (r"^(\d{4})[-/](\d\d)[-/](\d\d)[T ]", r"\1-\2-\3 "),
    (r"^(\S+ \d\d:\d\d)([-+Z]|$)", r"\1:00\2"),
    (r"(:\d\d)\.\d+", r"\1"),
    (r"(:\d\d)([-+]\d\d)$", r"\1\2:00"),
    (r"(:\d\d)(?:Z|[-+]00:?00)$", r"\1"),
)
ADDRESS = re.compile(r"\s*(\d+)(?:\s+(\d/\d)|-?([A-Za-z]|[½¼¾]))?(?:\s+(.*))?")
DAY_FORMS = ("%m/%d/%y", "%m/%d/%Y", "%Y/%m/%d", "%Y%m%d", "%d-%b-%y", "%d-%b-%Y")
TIME_FORMS = ("", " %I:%M:%S %p", " %H:%M:%S", " %H:%M:%S.%f", " %I:%M %p", " %H:%M")
EXCEL_DAY_0 = date(1899, 12, 30)
ZIP_PLUS_FOUR = re.compile(r"\s*(\d{5})[- ]?(\d{4})?\s*")
WHOLE_NGUID = r"(?i)^urn:emergency:uid:gis:|^[^@\s]+@[\w-]+\.[\w.-]+$"


def as_text(values: pa.Array) -> pa.Array:
    """Whole numbers without ".0", and dates as `YYYY-MM-DD HH:MM:SS`."""
    kind = values.type
    if pa.types.is_timestamp(kind) or pa.types.is_date(kind):
        if pa.types.is_timestamp(kind):
            values = values.view(pa.timestamp(kind.unit))
        return values.cast(pa.timestamp("s"), safe=False).cast(pa.string())
    if pa.types.is_floating(kind):
        whole = pc.and_(pc.equal(values, pc.trunc(values)), pc.less(pc.abs(values), LARGEST_EXACT))
        digits = pc.if_else(whole, values, None).cast(pa.int64(), safe=False).cast(pa.string())
        return pc.coalesce(digits, pc.if_else(pc.or_(whole, pc.is_nan(values)), None, values).cast(pa.string()))
    if pa.types.is_boolean(kind):
        return values.cast(pa.int8()).cast(pa.string())
    if pa.types.is_binary(kind) or pa.types.is_large_binary(kind) or pa.types.is_fixed_size_binary(kind):
        return hexadecimal(values)
    if pa.types.is_nested(kind):
        return pa.array([json.dumps(each, default=str) if each else None for each in values.to_pylist()], pa.string())
    return values.cast(pa.string())


def holds_dates(field: pa.Field) -> bool:
    typed = pa.types.is_timestamp(field.type) or pa.types.is_date(field.type)
    return typed or DATE_TIME in (field.metadata or {}).items()


def column_text(batch: pa.RecordBatch, name: str) -> pa.Array:
    """`as_text`, with a date's offset kept after its seconds. UTC needs none: a date without one is taken as UTC."""
    values = batch.column(name)
    if not (pa.types.is_string(values.type) and holds_dates(batch.schema.field(name))):
        return as_text(values)
    if pc.all(pc.match_substring_regex(values, USUAL_DATE)).as_py():
        return pc.binary_replace_slice(pc.utf8_slice_codeunits(values, 0, 19), 10, 11, " ")
    for pattern, replacement in DATE_REWRITES:
        values = pc.replace_substring_regex(values, pattern, replacement)
    return blank_to_null(values)


def hexadecimal(values: pa.Array) -> pa.Array:
    """Encodes the column's whole buffer at once, and doubles its offsets."""
    values = pa.concat_arrays([values.cast(pa.binary())])
    validity, offsets, data = values.buffers()
    doubled = pc.multiply_checked(
        pa.Array.from_buffers(pa.int32(), len(values) + 1, [None, offsets]), pa.scalar(2, "int32")
    )
    return pa.Array.from_buffers(pa.string(), len(values), [validity, doubled.buffers()[1], pa.py_buffer(data.hex())])


def apply_rule(rule: Rule, batch: pa.RecordBatch) -> pa.Array:
    if rule.value is not None:
        values = pa.repeat(pa.scalar(rule.value or None, pa.string()), batch.num_rows)
    elif len(rule.sources) == 1:
        values = column_text(batch, rule.sources[0])
    else:
        values = join([column_text(batch, name) for name in rule.sources])
    return rewritten(rule, values)


def rewritten(rule: Rule, values: pa.Array) -> pa.Array:
    if rule.part or rule.replace or rule.only_listed or rule.digits or rule.transform:
        values = by_distinct_value(values, partial(_changed, rule))
    if rule.template:
        values = _nguids(rule.template, _in_form_of(rule.template, values) if rule.transform == "nguid" else values)
    return pc.if_else(pc.is_null(blank_to_null(values)), rule.default, values) if rule.default else values


def rewrite(rule: Rule, value: str | None) -> str | None:
    """One value after all that a rule does to it. What that leaves empty is null."""
    return rewritten(rule, pa.array([value], pa.string()))[0].as_py() or None


def _changed(rule: Rule, value: str | None) -> str | None:
    text = value or ""
    if rule.part:
        text = split(text, rule.part)
    text = rule.replace.get(text, rule.replace.get(text.strip(), "" if rule.only_listed else text))
    if rule.transform:
        text = TRANSFORMS[rule.transform](text)
    if rule.digits and re.fullmatch(r"[0-9]+", text.strip()):
        text = text.strip().zfill(rule.digits)
    return text or None


def _in_form_of(template: str, nguids: pa.Array) -> pa.Array:
    """Whole NGUIDs in the template's form. Each keeps its own ID and its own domain, as it does in a release."""
    before = template.partition("{}")[0]
    if before.lower().startswith("urn:"):
        head = ":".join(before.split(":")[:5]).replace("\\", "\\\\")
        return pc.replace_substring_regex(nguids, r"^([^@\s:]+)@([\w-]+\.[\w.-]+)$", rf"{head}:\1:\2")
    return pc.replace_substring_regex(nguids, r"(?i)^urn:emergency:uid:gis:(\w+):(.+):([^:]+)$", r"\1\2@\3")


def _nguids(template: str, ids: pa.Array) -> pa.Array:
    """A GUID loses its braces, and what an NGUID cannot hold is escaped as in a URN, so that no two IDs become one."""
    ids = blank_to_null(ids)
    bare = pc.replace_substring_regex(ids, r"^\{([-0-9A-Fa-f]{36})\}$", r"\1")
    for character in "% @:":
        bare = pc.replace_substring(bare, character, f"%{ord(character):X}")
    before, after = template.split("{}")
    return pc.if_else(
        pc.match_substring_regex(ids, WHOLE_NGUID), ids, pc.binary_join_element_wise(before, bare, after, "")
    )


def join(parts: Sequence[pa.Array]) -> pa.Array:
    joined = pc.binary_join_element_wise(*parts, " ", null_handling="replace")
    return blank_to_null(pc.replace_substring_regex(joined, r"[\s\x{a0}]{2,}|[\t\r\n\x{a0}]", " "))


def blank_to_null(values: pa.Array) -> pa.Array:
    trimmed = pc.utf8_trim_whitespace(values)
    return pc.if_else(pc.equal(trimmed, ""), NULL, trimmed)


def split(text: str, part: str) -> str:
    """A rule's `part`. It cuts by fixed patterns that saved mappings rely on; `derive` uses the address parser."""
    if part in ("route_type", "route_name"):
        return route_parts(text)[part == "route_name"]
    if part in ("zip", "zip_extension"):
        code = ZIP_PLUS_FOUR.fullmatch(text)
        return (code.groups("") if code else (text, ""))[part == "zip_extension"]
    if part not in ("number", "number_suffix", "street"):
        return _street_parts(text).get(part, "")
    match = ADDRESS.fullmatch(text.strip())
    if not match:
        return text.strip() if part == "street" else ""
    return {"number": match[1], "number_suffix": match[2] or match[3], "street": match[4]}[part] or ""


@lru_cache(maxsize=16_384)
def _street_parts(street: str) -> dict[str, str]:
    """Takes parts off the ends while a name is left, so "AVENUE E" and "WEST ST" keep theirs."""
    words, parts = street.split(), {}
    lettered_avenue = len(words) == 3 and is_directional(words[0]) and is_street_type(words[1])
    if len(words) > 2 and is_directional(words[-1]) and not lettered_avenue:
        parts["post_dir"] = words.pop()
    if len(words) > 1 and is_street_type(words[-1]):
        parts["type"] = words.pop()
    if len(words) > 1 and is_directional(words[0]):
        parts["pre_dir"] = words.pop(0)
    return {**parts, "name": " ".join(words)}


def _title(text: str) -> str:
    """Unlike `str.title`, leaves "1st" and "Mary's" as they should be."""
    return re.sub(r"(?:(?<![\w'’])|(?<=\b[od]['’]))[^\W\d]", lambda match: match[0].upper(), text.lower())


def _date(text: str) -> str:
    """Reads the usual American forms, GDAL's, Excel's day numbers, and the milliseconds of ArcGIS's web services."""
    bare = text.strip()
    if re.fullmatch(r"[0-9]{12,13}", bare):
        return f"{datetime.fromtimestamp(int(bare) // 1000, UTC):%Y-%m-%d %H:%M:%S}"
    if re.fullmatch(r"[34][0-9]{4}", bare):
        return (EXCEL_DAY_0 + timedelta(int(bare))).isoformat()
    for day, time in product(DAY_FORMS, TIME_FORMS):
        with suppress(ValueError):
            return f"{datetime.strptime(bare, day + time):%Y-%m-%d %H:%M:%S}"
    return text


TRANSFORMS: dict[str, Callable[[str], str]] = {
    "upper": str.upper,
    "title": _title,
    "expand": streets.expand,
    "abbreviate": streets.abbreviate,
    "mixed": mixed_case,
    "date": _date,
    "nguid": str.strip,  # The rest is done with the template.
}


def by_distinct_value(values: pa.Array, change: Callable[[str | None], str | None]) -> pa.Array:
    encoded = pc.dictionary_encode(values, null_encoding="encode")
    return pa.array(map(change, encoded.dictionary.to_pylist()), pa.string()).take(encoded.indices)


def together(columns: Sequence[pa.Array]) -> pa.Array:
    """Each row as one text, with `APART` between its values."""
    safe = (pc.replace_substring(each, APART, " ") for each in columns)
    return pc.binary_join_element_wise(*safe, APART, null_handling="replace")


def by_distinct_row(columns: Sequence[pa.Array], parts: Callable[..., Mapping[str, str]]) -> Callable[[str], pa.Array]:
    """Calls `parts` once for each distinct row, and returns what gives the column of one part."""
    encoded = pc.dictionary_encode(together(columns))
    found = [parts(*values.split(APART)) for values in encoded.dictionary.to_pylist()]
    return lambda key: pa.array([each.get(key) or None for each in found], pa.string()).take(encoded.indices)

"""ALI and MSAG records: one form, however the telephone company split them and a spreadsheet mangled them."""

from collections.abc import Mapping

import pyarrow as pa
import pyarrow.compute as pc

from qc.intake.headers import find_roles
from qc.intake.mapping import Rule
from qc.intake.model import SourceLayer
from qc.intake.names import plain
from qc.intake.values import NULL, as_text, blank_to_null, join

RECORD_LAYERS = ("ali", "msag")
ESSENTIAL = {"ali": ("number", "street"), "msag": ("low", "high", "street")}
USUAL = ("community", "esn")
STREET_ROLES = ("pre_dir", "pre_type", "street", "type", "post_dir")
NUMBER_AND_SUFFIX = r"^(?P<number>\d+)(?:[ -]*(?P<letters>[A-Za-z½¼¾].*)|[ -]+(?P<fraction>\d/\d))$"


def recognise(layer: SourceLayer) -> dict[str, Rule]:
    """Rules by canonical key, from the columns' names."""
    roles = find_roles(each.name for each in layer.fields)
    rules = {role: Rule((name,)) for role, name in roles.items()}
    if "street" not in roles and "address" in roles:
        roles["street"] = roles["address"]
        if "number" not in roles:
            return rules | {key: Rule((roles["address"],), part=key) for key in ("number", "number_suffix", "street")}
    if "street" in roles and "full" not in plain(roles["street"]):
        rules["street"] = Rule(tuple(roles[role] for role in STREET_ROLES if role in roles))
    if {"npa", "nxx", "line"} <= set(roles):
        rules.setdefault("tn", Rule((roles["npa"], roles["nxx"], roles["line"])))
    elif "npa" in roles and "tn" in roles:
        rules["tn"] = Rule((roles["npa"], roles["tn"]))
    return rules


def kind_of_table(layer: SourceLayer) -> str:
    return "msag" if {"low", "high"} & set(recognise(layer)) or "msag" in plain(layer.name) else "ali"


def unmangled(batch: pa.RecordBatch, rules: Mapping[str, Rule]) -> pa.RecordBatch:
    """The columns that the rules read, as trimmed text without what spreadsheets add."""
    columns = {}
    for name in {name for rule in rules.values() for name in rule.sources}:
        values = pc.utf8_trim(as_text(batch.column(name)), " \t\r\n\xa0\x00")
        values = pc.replace_substring_regex(values, r"""^="(.*)"$|^'(\d+)$|^<[Nn]ull>$|^#N/A$|\x00""", r"\1\2")
        # 1,234 and 1 234 and 1.234: these columns hold no fractions.
        grouped = pc.match_substring_regex(values, r"^[1-9]\d{0,2}([,. '\x{a0}\x{202f}]\d{3})+([.,]00?)?$")
        values = pc.replace_substring_regex(values, r"^([\d,. '\x{a0}\x{202f}]*\d)[.,]00?$", r"\1")
        values = pc.if_else(grouped, pc.replace_substring_regex(values, r"\D", ""), values)
        columns[name] = blank_to_null(pc.replace_substring_regex(values, r"^(\d+)\.0+$", r"\1"))
    return pa.RecordBatch.from_pydict({**columns, batch.schema.names[0]: batch.column(0)})


def tidied(columns: dict[str, pa.Array]) -> dict[str, pa.Array]:
    """Canonical columns in their one form."""
    columns = dict(columns)
    if "number_suffix" in columns:
        # Excel saves a typed 1/2 as the 2nd of January.
        columns["number_suffix"] = pc.replace_substring_regex(
            columns["number_suffix"], r"(?i)^(0?2-jan|jan-0?2|0?1/0?2/\d{2,4})$", "1/2"
        )
    if "number" in columns:
        parts = pc.extract_regex(columns["number"], NUMBER_AND_SUFFIX)
        number, letters, fraction = parts.flatten()
        inline, given = join([letters, fraction]), columns.get("number_suffix", pa.nulls(len(parts), pa.string()))
        repeated = pc.fill_null(pc.equal(pc.utf8_upper(inline), pc.utf8_upper(given)), False)
        columns["number"] = pc.coalesce(number, columns["number"])
        columns["number_suffix"] = pc.if_else(repeated, given, join([inline, given]))
    for key in {"number", "low", "high"} & set(columns):
        columns[key] = pc.replace_substring_regex(columns[key], r"^\+?0*(\d+)$", r"\1")
    if "parity" in columns:
        columns["parity"] = pc.replace_substring_regex(
            pc.utf8_upper(columns["parity"]), "^(O)DD$|^(E)VEN$|^(B)OTH$", r"\1\2\3"
        )
    if "street" in columns:
        columns["street"] = join([columns["street"]])
    if "tn" in columns:
        columns["tn"] = _telephone_digits(columns["tn"])
    return columns


def _telephone_digits(values: pa.Array) -> pa.Array:
    # A number that a spreadsheet rounded to 5.12556E+09 would give hundreds of records one identity.
    values = pc.if_else(pc.match_substring_regex(values, r"(?i)^\d[.,]\d+e\+?\d+$"), NULL, values)
    # A line number in a column of its own loses its leading zeros.
    for digits in (1, 2, 3):
        values = pc.replace_substring_regex(
            values, rf"^(\d{{3}} \d{{3}}) (\d{{{digits}}})$", rf"\1 {'0' * (4 - digits)}\2"
        )
    digits_only = pc.replace_substring_regex(values, r"\D", "")
    return blank_to_null(pc.replace_substring_regex(digits_only, r"^1(\d{10})$|^\d{3}(\d{10})$", r"\1\2"))

"""ALI and MSAG records: one form, however the telephone company split them and a spreadsheet mangled them."""

from collections.abc import Mapping
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from qc.addresses import Known, address_parser, parse_number
from qc.addresses.known import NOTHING
from qc.addresses.streets import Parts
from qc.intake import telephones
from qc.intake.headers import find_roles
from qc.intake.mapping import Rule
from qc.intake.model import SourceLayer
from qc.intake.names import plain
from qc.intake.rules import NUMBER_KEYS
from qc.intake.values import NULL, apply_rule, blank_to_null, by_distinct_row, column_text, join, rewritten
from qc.profiles.model import Layer

RECORD_LAYERS = ("ali", "msag")
ESSENTIAL = {"ali": ("number", "street"), "msag": ("low", "high", "street")}
USUAL = ("community", "esn")
STREET_ROLES = ("pre_mod", "pre_dir", "pre_type", "pre_sep", "street", "type", "post_dir", "post_mod")
ADDRESS_PARTS = ("number", "number_suffix", "street")
WITHIN_NUMBER = {"ali": {"number_prefix": "number", "number_suffix": "number"}, "msag": {"number_prefix": "low"}}
"""The fields that a number such as "123A" or "N95W18020" supplies, and the field that holds that number."""


def recognise(layer: SourceLayer) -> dict[str, Rule]:
    """Rules by canonical key, from the columns' names."""
    roles = find_roles((each.name for each in layer.fields), {each.name: each.samples for each in layer.fields})
    rules = {role: Rule((name,)) for role, name in roles.items()}
    if "street" not in roles and "address" in roles:
        roles["street"] = roles["address"]
        if "number" not in roles:
            return rules | {key: Rule((roles["address"],), part=key) for key in ADDRESS_PARTS}
    if "street" in roles and "full" not in plain(roles["street"]):
        rules["street"] = Rule(tuple(roles[role] for role in STREET_ROLES if role in roles))
    if {"npa", "nxx", "line"} <= set(roles):
        rules.setdefault("tn", Rule((roles["npa"], roles["nxx"], roles["line"])))
    elif "npa" in roles and "tn" in roles:
        rules["tn"] = Rule((roles["npa"], roles["tn"]))
    return rules


def kind_of_table(layer: SourceLayer) -> str:
    return "msag" if {"low", "high"} & set(recognise(layer)) or "msag" in plain(layer.name) else "ali"


def record_columns(
    batch: pa.RecordBatch, rules: Mapping[str, Rule], spec: Layer, known: Known = NOTHING
) -> dict[str, pa.Array]:
    """What is loaded of a batch, by canonical key."""
    source = unmangled(batch, rules)
    if spec.key == "ali":
        for name in {name for key, rule in rules.items() if key != "tn" for name in rule.sources}:
            values = telephones.without_telephone_numbers(source.column(name))
            source = source.set_column(source.schema.get_field_index(name), name, values)
    whole = {rule.sources for rule in rules.values() if rule.sources and rule.part in ADDRESS_PARTS}
    parts = {sources: _address_parts(apply_rule(Rule(sources), source), known) for sources in whole}
    columns = {
        key: rewritten(replace(rule, part=""), parts[rule.sources][rule.part])
        if rule.sources in parts and rule.part in ADDRESS_PARTS
        else apply_rule(rule, source)
        for key, rule in rules.items()
    }
    columns = tidied(columns, known, with_prefix=bool(spec.field("number_prefix")))
    if spec.key == "ali" and {"number", "street"} <= columns.keys():
        columns["street"] = telephones.without_line_number(
            columns["street"], join([columns[key] for key in ADDRESS_PARTS[:2]])
        )
    return columns


def unmangled(batch: pa.RecordBatch, rules: Mapping[str, Rule]) -> pa.RecordBatch:
    """The columns that the rules read, as trimmed text without what spreadsheets add."""
    columns, street_names = {}, _name_columns(rules.get("street", Rule()))
    for name in {name for rule in rules.values() for name in rule.sources}:
        values = pc.utf8_trim(column_text(batch, name), " \t\r\n\xa0\x00")
        null = "<null>" if name in street_names else "<null>|null"
        null += "" if name in rules.get("tn", Rule()).sources else "|#N/A"
        values = pc.replace_substring_regex(values, rf"""^="(.*)"$|^'(\d+)$|^(?i:{null})$|\x00""", r"\1\2")
        # 1,234 and 1 234 and 1.234: these columns hold no fractions.
        grouped = pc.match_substring_regex(values, r"^[1-9]\d{0,2}([,. '\x{a0}\x{202f}]\d{3})+([.,]00?)?$")
        values = pc.replace_substring_regex(values, r"^([\d,. '\x{a0}\x{202f}]*\d)[.,]00?$", r"\1")
        values = pc.if_else(grouped, pc.replace_substring_regex(values, r"\D", ""), values)
        columns[name] = blank_to_null(pc.replace_substring_regex(values, r"^(\d+)\.0+$", r"\1"))
    return pa.RecordBatch.from_pydict({**columns, batch.schema.names[0]: batch.column(0)})


def _name_columns(street: Rule) -> set[str]:
    """The columns of a street that may hold its name, where NULL may be one: Null Road."""
    roles = find_roles(street.sources)
    if "street" in roles:
        return {roles["street"]}
    return set(street.sources) - {name for role, name in roles.items() if role in STREET_ROLES}


def _address_parts(addresses: pa.Array, known: Known) -> dict[str, pa.Array]:
    """Of a whole address. Its unit and its town are left out, and the prefix stays with the number."""
    parse_address = address_parser(known)

    def parts(text: str) -> Parts:
        address = parse_address(text)
        return {"number": address.prefix + address.number, "number_suffix": address.suffix, "street": address.street}

    column = by_distinct_row([addresses], parts)
    return {key: column(key) for key in ADDRESS_PARTS}


def _number_parts(numbers: pa.Array, known: Known, *, with_prefix: bool) -> dict[str, pa.Array]:
    """By the keys of a number's parts. With nowhere to put its prefix, a number that has one stays whole."""
    is_plain = pc.ascii_is_decimal(numbers).fill_null(True)

    def parts(text: str) -> Parts:
        prefix, number, suffix = parse_number(text, known)
        if prefix and not with_prefix:
            return {"number": text}
        return {"number_prefix": prefix.upper(), "number": number, "number_suffix": suffix}

    column = by_distinct_row([pc.if_else(is_plain, NULL, numbers)], parts)
    return {key: column(key) for key in NUMBER_KEYS} | {"number": pc.if_else(is_plain, numbers, column("number"))}


def _with_number_apart(columns: dict[str, pa.Array], known: Known, *, with_prefix: bool) -> dict[str, pa.Array]:
    within = _number_parts(columns["number"], known, with_prefix=with_prefix)
    suffix = _once(within["number_suffix"], columns.get("number_suffix"), " ")
    prefix = {"number_prefix": _once(columns.get("number_prefix"), within["number_prefix"], "")} if with_prefix else {}
    return columns | prefix | {"number": within["number"], "number_suffix": suffix}


def _with_range_prefix_apart(columns: dict[str, pa.Array], known: Known) -> dict[str, pa.Array]:
    low, high = (_number_parts(columns[key], known, with_prefix=True) for key in ("low", "high"))
    # A range from one grid line to another is no range of numbers. Left whole, it is reported.
    differ = pc.not_equal(low["number_prefix"], high["number_prefix"]).fill_null(False)
    ends = {
        key: pc.if_else(pc.or_(differ, pc.is_valid(end["number_suffix"])), columns[key], end["number"])
        for key, end in (("low", low), ("high", high))
    }
    prefix = pc.if_else(differ, NULL, pc.coalesce(low["number_prefix"], high["number_prefix"]))
    return columns | ends | {"number_prefix": _once(columns.get("number_prefix"), prefix, "")}


def _once(first: pa.Array | None, second: pa.Array | None, between: str) -> pa.Array:
    """A part that is both in the number's column and in its own is not repeated."""
    if first is None or second is None:
        return second if first is None else first
    repeated = pc.equal(pc.utf8_upper(first), pc.utf8_upper(second)).fill_null(False)
    both = pc.binary_join_element_wise(first, second, between, null_handling="replace")
    return pc.if_else(repeated, second, blank_to_null(both))


def tidied(columns: dict[str, pa.Array], known: Known = NOTHING, *, with_prefix: bool = False) -> dict[str, pa.Array]:
    """Canonical columns in their one form. `with_prefix` puts a number's prefix in a column of its own."""
    columns = dict(columns)
    if "number_suffix" in columns:
        # Excel saves a typed 1/2 as the 2nd of January.
        columns["number_suffix"] = pc.replace_substring_regex(
            columns["number_suffix"], r"(?i)^(0?2-jan|jan-0?2|0?1/0?2/\d{2,4})$", "1/2"
        )
    if "number" in columns:
        columns = _with_number_apart(columns, known, with_prefix=with_prefix)
    elif with_prefix and {"low", "high"} <= columns.keys():
        columns = _with_range_prefix_apart(columns, known)
    for key in {"number", "low", "high"} & set(columns):
        columns[key] = pc.replace_substring_regex(columns[key], r"^\+?0*(\d+)$", r"\1")
    if "parity" in columns:
        columns["parity"] = pc.replace_substring_regex(
            pc.utf8_upper(columns["parity"]), "^(O)DD$|^(E)VEN$|^(B)OTH$", r"\1\2\3"
        )
    if "street" in columns:
        street = join([columns["street"]])
        columns["street"] = pc.if_else(pc.equal(pc.utf8_upper(street), "NULL"), NULL, street)
    if "tn" in columns:
        columns["tn"] = telephones.as_digits(columns["tn"])
    return columns

"""What tells the points of one house number apart: building, floor, unit and room."""

from collections.abc import Iterator
from dataclasses import replace

from qc.addresses.vocabulary import is_unit_word
from qc.intake.guesser.choosing import Candidate, choose
from qc.intake.guesser.columns import Column, Sheet, pattern
from qc.intake.guesser.naming import HALF, SURE, VAGUE
from qc.intake.guesser.twins import Twins
from qc.intake.rules import UNIT_KEYS, Rule
from qc.spellings import DESIGNATORS

SUBADDRESS_KEYS = ("unit", "building", "floor", "room")
_SPARE_KEYS = (*UNIT_KEYS, "room", "seat")
"""For a column that tells duplicates apart, in the order in which they are used."""
is_unit = pattern(rf"(({'|'.join(DESIGNATORS)})\.? ?|# ?){{0,2}}([a-z]{{0,2}}-?\d{{1,4}}-?[a-z]{{0,2}}|[a-z]|\d/\d)?")
_COUNTS = pattern(r".*(count|cnt|units|floors|stor(y|ies)|total|numof|area|type|use|class|height|year|desc).*")


def is_flag(column: Column) -> bool:
    values = {each.upper() for each in column.counts}
    return bool(values) and any(
        values <= each for each in ({"Y", "N", "YES", "NO", "U"}, {"T", "F", "TRUE", "FALSE"}, {"0", "1"}, {"L", "R"})
    )


def find_units(sheet: Sheet) -> None:
    twins = Twins(sheet)
    choose(sheet, [each for key in SUBADDRESS_KEYS for each in _named(sheet, twins, key)])
    _take_out_of_street(sheet)
    for key in (key for key in _SPARE_KEYS if not _is_supplied(sheet, key)):
        twins = Twins(sheet)
        choose(sheet, _unnamed(sheet, twins, key))
        if not _is_supplied(sheet, key):
            break


def _is_supplied(sheet: Sheet, key: str) -> bool:
    column = sheet.column(key)
    return bool(column and column.filled)


def _rule(*columns: Column) -> Rule:
    none = {"0": ""} if columns[-1].share(pattern("0")) > 0.5 else {}
    return Rule(tuple(each.name for each in columns), replace=none)


def _evidence(sheet: Sheet, twins: Twins, rule: Rule, name: float) -> float:
    """Units are found where addresses repeat. A building's ID, a flag or a count is on the other points too."""
    values = sheet.read({"unit": rule})["unit"] if sheet.has_rows else None
    if values is None or values.null_count == len(values):
        return 0
    among, elsewhere = twins.fills(values)
    apart = min(1, twins.told_apart(values) / (among * twins.count)) if among else 0
    return 2 * apart * (1 - elsewhere / among if among > elsewhere else 0) - (SURE + HALF - name) * elsewhere


def _named(sheet: Sheet, twins: Twins, key: str) -> Iterator[Candidate]:
    """A unit may be in two columns, as APT and 4 are. FRONT and REAR need only the first."""
    kinds = [each for each in sheet.free if each.fit("unit_type") and each.filled and each.mostly(_is_designator)]
    kind = kinds[:1] if key == "unit" else []
    for column in (each for each in sheet.free if each.fit(key) and each not in kinds):
        name = column.fit(key)
        is_count = name < VAGUE and _COUNTS(column.label)
        is_id = column.filled > 100 and column.fill > 0.5 and column.distinct > column.filled / 3
        if not (is_count or is_id or (column.fill > 0.5 and is_flag(column))):
            rule = _rule(*kind, column)
            looks = column.share(pattern(r".{1,20}") if name >= VAGUE else is_unit) if column.use else 0
            yield Candidate({key: rule}, name, looks + bool(kind) + _evidence(sheet, twins, rule, name))
    for column in kind:
        yield Candidate({key: _rule(column)}, HALF, 0.5 + _evidence(sheet, twins, _rule(column), SURE) / 2)


def _is_designator(text: str) -> bool:
    return text == "#" or is_unit_word(text)


def _take_out_of_street(sheet: Sheet) -> None:
    """A unit must not stay in a street's name. One in a full address is needed only if no column has units."""
    street, address = sheet.rules(["name"]).get("name"), sheet.column("full_address")
    has_own = any(_is_supplied(sheet, key) for key in SUBADDRESS_KEYS)
    rules = [street] if street and street.derive == "street" else []
    rules += [Rule((address.name,), derive="address")] if address and not has_own else []
    counts = [len(sheet.read({"unit": rule})["unit"].drop_null()) if sheet.has_rows else 0 for rule in rules]
    with_units = sorted(
        ((count, rule) for count, rule in zip(counts, rules, strict=True) if count), key=lambda each: -each[0]
    )
    for _, rule in with_units:
        key = next(key for key in UNIT_KEYS if key == UNIT_KEYS[-1] or not _is_supplied(sheet, key))
        if key == "unit" or rule.derive == "street":
            sheet.guesses[key] = sheet.guess(key, rule)


def _unnamed(sheet: Sheet, twins: Twins, key: str) -> Iterator[Candidate]:
    """Any column that looks like units and tells duplicates apart, and any other that is named for units."""
    for column in sheet.free if sheet.has_rows else ():
        name = column.fit("unit") if key != "unit" and not _COUNTS(column.label) else 0
        if column.use and column.field.type not in ("real", "date") and column.mostly(is_unit) and not is_flag(column):
            candidate = Candidate({key: _rule(column)}, name, _evidence(sheet, twins, _rule(column), name))
            if name:
                yield replace(candidate, caveat=f"{column.name} is another kind of unit, and the unit field is taken.")
            elif twins.told_apart(column.values) >= max(2, twins.count / 10):
                yield replace(candidate, caveat=twins.sentence(column))

"""Communities, ESNs, ZIP codes and the like, on points, on both sides of roads, and on polygons."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from qc.addresses.vocabulary import states
from qc.intake.guesser import naming
from qc.intake.guesser.choosing import VALUES_ALONE, Candidate, choose, holds, named
from qc.intake.guesser.columns import Column, Rules, Sheet, Test, pattern, share_of
from qc.intake.guesser.naming import RANGE_KEYS
from qc.intake.guesser.twins import Twins, groups
from qc.intake.rules import Rule

is_place_name = pattern(r"(?!(y|n|yes|no|true|false)$)[^\W\d][^\d]{1,50}\d{0,3}")
is_postal_code = pattern(r"0|\d{4,5}([- ]?\d{4})?")
is_esn = pattern(r"\d{1,6}")
TESTS: dict[str, Test] = {
    "postal_code": is_postal_code,
    "esn": is_esn,
    "postal_community": is_place_name,
    "unincorporated": is_place_name,
    "neighborhood": is_place_name,
    "community": is_place_name,
    "municipality": is_place_name,
    "county": is_place_name,
    "state": lambda text: text.upper() in states(),
    "country": pattern(r"US|CA|MX"),
}
TOLD_BY_VALUES: dict[str, Test] = {"esn": pattern(r"00\d{3}"), "postal_code": pattern(r"\d{5}(-\d{4})?")}
LINKS: dict[str, Test] = {
    "service_urn": pattern(r"urn:(emergency:|nena:)?service:.+"),
    "service_uri": pattern(r"(sips?|tel):.+"),
}
UNINCORPORATED = "Unincorporated"
_NO_CITY = pattern(r"uninc(orp)?\.?|county|rural|none|n/?a")
_NO_CODE_OF_A_PLACE = pattern(r".*(fips|id|tract|code|key|date).*")
_DESCRIBES = pattern(r".*(type|class|use|surf|own|maint|stat|source|cond).*")
_MOST_PLACES = 400
_ZIP_DIGITS = 5
_WORTH_ASKING = 20
"""Any field tells a few duplicates apart by chance."""
_CUT_SIDES = "These names were cut short, as a shapefile does. Check which side each is for."


def find_places(sheet: Sheet) -> None:
    """Codes come first, since they show on which side a name belongs."""
    codes = ("postal_code", "esn")
    for keys in (codes, [key for key in TESTS if key not in codes]):
        choose(sheet, [each for key in keys for each in _candidates(sheet, key)])
    _find_in_address(sheet)


def _candidates(sheet: Sheet, key: str) -> Iterator[Candidate]:
    test = TESTS[key]
    columns = {
        each.label: each
        for each in sheet.free
        if each.mostly(test) and each.distinct <= max(_MOST_PLACES, each.filled / 20)
    }
    paired: set[Column] = set()
    for name, first, second, by_parity, caveat in _pairs(sheet, key, columns):
        paired |= {first, second} if name else set()
        if name or _is_told_by_values(sheet, key, first):
            rules = _on_sides(key, first, second, by_parity=by_parity)
            alike = min(first.use, second.use) / max(first.use, second.use) if first.use else 0
            evidence = (holds(first, test) + holds(second, test)) / 2 + alike + _goes_with_codes(sheet, key, rules)
            yield _candidate(key, rules, first, name, evidence, caveat)
    for column in (each for each in columns.values() if each not in paired):
        if column.fit(key) or _is_told_by_values(sheet, key, column):
            yield _candidate(key, _rules(sheet, key, column), column, column.fit(key), holds(column, test), "")


def _pairs(sheet: Sheet, key: str, columns: dict[str, Column]) -> Iterator[tuple[float, Column, Column, bool, str]]:
    """A road's two columns for a key: their name's fit, the left and right or else the even and odd, and a caveat."""
    labels = list(columns) if sheet.layer.geometry == "line" else []
    has_ranges = "from_l" in sheet.guesses
    marked = [(*each, False) for each in naming.side_pairs(labels)]
    marked += [(*each, True) for each in naming.parity_pairs(labels) if has_ranges]
    for base, first, second, by_parity in marked:
        cut = naming.fit(columns[first].name, key) if naming.fit(columns[first].name, key) == naming.CUT else 0
        yield naming.fit(base, key) or cut, columns[first], columns[second], by_parity, ""
    unmarked = [each for each in labels if not any(each in pair[1:3] for pair in marked)]
    for first, second in naming.numbered_pairs(unmarked):
        for by_parity in (False, True) if _keeps_by_parity(sheet) else (False,):
            yield columns[first].fit(key), columns[first], columns[second], by_parity, _CUT_SIDES


def _keeps_by_parity(sheet: Sheet) -> bool:
    return any(guess.rule.derive == "even_odd" for guess in sheet.guesses.values())


def _candidate(key: str, rules: Rules, column: Column, name: float, evidence: float, caveat: str) -> Candidate:
    if key == "municipality" and column.filled and column.fill < 0.9:
        rules = {key: replace(rule, default=UNINCORPORATED) for key, rule in rules.items()}
        caveat = caveat or f"{column.name} is often empty, which was taken to mean outside any city."
    # An empty field is taken only for its standard name, and values alone only where no name is known.
    return Candidate(rules, name, evidence if name else evidence / 2, caveat if name else VALUES_ALONE)


def _is_told_by_values(sheet: Sheet, key: str, column: Column) -> bool:
    """A county has a few ESNs and ZIP codes, each on many features, and its ZIP codes begin alike."""
    if key not in TOLD_BY_VALUES or not sheet.has_rows or _NO_CODE_OF_A_PLACE(column.label):
        return False
    start = next(iter(column.counts), "")[:2]
    is_alike = column.share(lambda text: TOLD_BY_VALUES[key](text) and text.startswith(start)) > 0.9
    return is_alike and 1 < column.distinct <= column.filled / 20


def _goes_with_codes(sheet: Sheet, key: str, rules: Rules) -> float:
    """Where a road's sides differ, the share that have the place that their ESN or ZIP code usually has."""
    code = next((each for each in ("esn", "postal_code") if f"{each}_l" in sheet.guesses), None)
    if not (code and sheet.has_rows) or key in TOLD_BY_VALUES:
        return 0
    read = sheet.read({**sheet.rules((*RANGE_KEYS, f"{code}_l", f"{code}_r")), **rules})
    codes, places = ([read[each + side].to_pylist() for side in ("_l", "_r")] for each in (code, key))
    sides = [list(zip(*each, strict=True)) for each in zip(codes, places, strict=True)]
    usual = {its: place for (its, place), _ in reversed(Counter(sides[0] + sides[1]).most_common())}
    differing = [side for pair in zip(*sides, strict=True) if pair[0][1] != pair[1][1] for side in pair]
    return share_of(usual[its] == place for its, place in differing)


def _rule(key: str, *columns: Column) -> Rule:
    values = sorted({value for column in columns for value in column.counts})
    rule = Rule(tuple(each.name for each in columns))
    if key == "municipality":
        return replace(rule, replace={each: UNINCORPORATED for each in values if _NO_CITY(each)})
    if key not in TOLD_BY_VALUES:
        return rule
    rule = replace(rule, replace={"0": ""} if "0" in values else {})
    if key == "postal_code":
        has_plus_four = any(len(each) > _ZIP_DIGITS for each in values)
        lost_a_zero = columns[0].share(pattern(r"\d{4}")) > columns[0].share(pattern(r"\d{5}"))
        return replace(rule, part="zip" * has_plus_four, digits=_ZIP_DIGITS * lost_a_zero)
    return rule


def _on_sides(key: str, first: Column, second: Column, *, by_parity: bool = False) -> dict[str, Rule]:
    if by_parity:
        return dict.fromkeys((f"{key}_l", f"{key}_r"), replace(_rule(key, first, second), derive="even_odd"))
    return {f"{key}_l": _rule(key, first), f"{key}_r": _rule(key, second)}


def _rules(sheet: Sheet, key: str, column: Column) -> dict[str, Rule]:
    """For one column, which on a road serves both sides."""
    if sheet.layer.geometry == "line":
        return _on_sides(key, column, column)
    rule = _rule(key, column)
    return {key: rule} | ({"postal_code_extension": Rule(rule.sources, part="zip_extension")} if rule.part else {})


def take_place(sheet: Sheet, key: str, sides: tuple[Column, ...], doubt: str = "") -> None:
    """`sides` has the left column and the right, which may be one."""
    if sides:
        rules = _on_sides(key, sides[0], sides[-1]) if sheet.layer.geometry == "line" else _rules(sheet, key, sides[0])
        choose(sheet, [_candidate(key, rules, sides[0], naming.SURE, 0, doubt)])


def with_partner(sheet: Sheet, column: Column) -> tuple[Column, Column]:
    names = next((pair for _, *pair in naming.side_pairs(list(sheet.columns)) if column.name in pair), None)
    return (sheet.columns[names[0]], sheet.columns[names[1]]) if names else (column, column)


def _find_in_address(sheet: Sheet) -> None:
    """The town and the ZIP code that a full address has, where no column of their own does."""
    if not (sheet.has_rows and (address := sheet.column("full_address"))):
        return
    rule = Rule((address.name,), derive="address")
    read = sheet.read(dict.fromkeys(("community", "postal_code"), rule), sheet.sample(address))
    for key, own in (("community", ("community", "municipality")), ("postal_code", ("postal_code",))):
        if share_of(read[key].to_pylist()) > 0.5 and not any(each.filled for each in map(sheet.column, own) if each):
            doubt = f"The town at the end of {address.name} was taken for the MSAG community." * (key == "community")
            sheet.take(key, address, doubt, rule)


def find_unnamed_community(sheet: Sheet) -> None:
    """A column of a few names that tells many duplicates apart is a community. Any other that does gets a remark."""
    twins = Twins(sheet)
    towns = (sheet.column(key + side) for key in ("community", "municipality") for side in ("", "_l"))
    has_towns = any(each.filled for each in towns if each)
    apart = {each: twins.told_apart(each.values) for each in sheet.free if each.filled and each.distinct < _MOST_PLACES}
    for column in sorted(apart, key=lambda each: -apart[each]):
        if not has_towns and apart[column] >= max(2, twins.count / 3) and _could_be_towns(sheet, column):
            return take_place(sheet, "community", with_partner(sheet, column), twins.sentence(column))
    for column in (each for each in apart if apart[each] >= max(_WORTH_ASKING, twins.count / 2)):
        if sheet.layer.geometry == "point" or column.share(str.isdigit) < 0.5:
            sheet.remarks[column.name] = f"{twins.sentence(column)} Map it if it is a part of the address."


def _could_be_towns(sheet: Sheet, column: Column) -> bool:
    """Most streets lie in only one of them."""
    if column.fill < 0.8 or column.share(is_place_name) < 0.9 or _DESCRIBES(column.label):
        return False
    return bool(groups(sheet.streets, column.values).max() + 1 < 1.3 * len(sheet.streets.unique()))


def find_area(sheet: Sheet) -> None:
    """What a polygon is called, and who answers in it."""
    for key, test in LINKS.items():
        sheet.take(key, next((each for each in sheet.free if each.share(test) >= 0.8), None))
    texts = [each for each in sheet.columns.values() if each.filled and each.share(pattern(r"[^{]{1,60}")) > 0.9]
    services = (each for key in ("police", "fire", "ems") for each in named(key, sheet.free, pattern(r".*[a-z].*")))
    choose(sheet, services, ask=False)
    worded = [each for each in texts if each.share(pattern(r".*[a-z]{2}.*")) > 0.8] or [
        each for each in texts if each.field.type in ("text", "integer") and not pattern(r".*id(_\d)?")(each.name)
    ]
    choose(sheet, named("display_name", texts, bool), ask=False)
    if "display_name" not in sheet.guesses and worded:
        doubt = "No field has a name like NAME. Check that this field holds the names." if len(worded) > 1 else ""
        sheet.take("display_name", max(worded, key=lambda each: each.distinct), doubt)
    name = sheet.column("display_name")
    if name and name.share(is_place_name) > 0.8:
        for key in ("municipality", "county"):
            sheet.take(f"own_{key}", name, sheet.guesses["display_name"].doubt)
    sheet.take(
        "own_esn",
        name if name and name.share(is_esn) > 0.8 else None,
        "No field has a name like ESN. Check that this field holds the ESNs.",
    )

"""Communities, ESNs, ZIP codes and the like, on points, on both sides of roads, and on polygons."""

from dataclasses import replace

from qc.intake.guesser.columns import Column, Sheet, Test, pattern
from qc.intake.guesser.naming import HINTED, UNNAMED, rank, side_pairs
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
    "state": pattern(r"(?!ST|RD|DR|LN|AV|PL|WY)[A-Z]{2}"),
    "country": pattern(r"US|CA|MX"),
}
TOLD_BY_VALUES: dict[str, Test] = {"esn": pattern(r"00\d{3}"), "postal_code": pattern(r"\d{5}(-\d{4})?")}
LINKS: dict[str, Test] = {
    "service_urn": pattern(r"urn:(emergency:|nena:)?service:.+"),
    "service_uri": pattern(r"(sips?|tel):.+"),
}
UNINCORPORATED = "Unincorporated"
_NO_CITY = pattern(r"uninc(orp)?\.?|county|rural|none|n/?a")
_MOST_PLACES = 400
_ZIP_DIGITS = 5


def find_places(sheet: Sheet) -> None:
    for key, test in TESTS.items():
        sides, doubt = _named(sheet, key, test), ""
        if sides and sides[1].name.endswith("_1") and sides[0] is not sides[1]:
            doubt = "These names were cut short, as a shapefile does. Check which side is the left."
        if not sides and key in TOLD_BY_VALUES and (found := _by_values(sheet, key)):
            sides, doubt = found, "Only the values point to this field."
        take_place(sheet, key, sides, doubt)


def take_place(sheet: Sheet, key: str, sides: tuple[Column, ...], doubt: str = "") -> None:
    """`sides` has the left column and the right, which may be one."""
    for side, column in zip(("_l", "_r") if sheet.layer.geometry == "line" else ("",), sides, strict=False):
        rule = Rule()
        if key in ("postal_code", "esn"):
            rule = Rule(
                replace={"0": ""} if "0" in column.counts else {},
                part="zip" if key == "postal_code" and any(len(each) > _ZIP_DIGITS for each in column.counts) else "",
                digits=_ZIP_DIGITS if key == "postal_code" and column.share(pattern(r"\d{4}")) > 0.5 else 0,
            )
        if key == "municipality":
            rule = Rule(replace={each: UNINCORPORATED for each in sorted(column.counts) if _NO_CITY(each)})
        if key == "municipality" and column.filled and column.fill < 0.9:
            rule = replace(rule, default=UNINCORPORATED)
            doubt = doubt or f"{column.name} is often empty, which was taken to mean outside any city."
        sheet.take(key + side, column, "" if side == "_r" else doubt, rule)
        if rule.part and not side:
            sheet.take("postal_code_extension", column, rule=Rule(part="zip_extension"))


def with_partner(sheet: Sheet, column: Column) -> tuple[Column, Column]:
    names = next((pair for _, *pair in side_pairs(list(sheet.columns)) if column.name in pair), None)
    return (sheet.columns[names[0]], sheet.columns[names[1]]) if names else (column, column)


def _named(sheet: Sheet, key: str, test: Test) -> tuple[Column, ...]:
    free = {
        each.name: each
        for each in sheet.free
        if each.mostly(test) and each.distinct <= max(_MOST_PLACES, each.filled / 20)
    }
    ranked = [((not each.filled, 1, each.rank(key)), (each, each)) for each in free.values()]
    if sheet.layer.geometry == "line":
        pairs = list(side_pairs(list(free)))
        ranked = [each for each in ranked if not any(each[1][0].name in pair[1:] for pair in pairs)]
        ranked += [
            ((not free[left].filled, 0, rank(base, key)), (free[left], free[right])) for base, left, right in pairs
        ]
    named = [each for each in ranked if each[0][2] < (HINTED if each[0][0] else UNNAMED)]
    return min(named, key=lambda each: each[0])[1] if named else ()


def _by_values(sheet: Sheet, key: str) -> tuple[Column, ...]:
    """A county has a few ESNs and ZIP codes, each on many features, and its ZIP codes begin alike."""
    for each in sheet.free:
        few = sheet.has_rows and each.fill > 0.5 and 1 < each.distinct <= min(_MOST_PLACES, each.filled / 20)
        start = next(iter(each.counts), "")[:2]
        alike = few and each.share(lambda text, start=start: text.startswith(start)) > 0.9  # type: ignore[misc]
        if (
            alike
            and each.share(TOLD_BY_VALUES[key]) > 0.95
            and not pattern(r".*(fips|id|tract|code|key|date).*")(each.name)
        ):
            return with_partner(sheet, each)
    return ()


def find_area(sheet: Sheet) -> None:
    """What a polygon is called, and who answers in it."""
    for key, test in LINKS.items():
        sheet.take(key, next((each for each in sheet.free if each.share(test) >= 0.8), None))
    texts = [each for each in sheet.columns.values() if each.filled and each.share(pattern(r"[^{]{1,60}")) > 0.9]
    for key in ("police", "fire", "ems"):
        sheet.take(key, sheet.named(key, pattern(r".*[a-z].*")))
    name, doubt = sheet.named("display_name", pattern(r".*"), among=texts), ""
    worded = [each for each in texts if each.share(pattern(r".*[a-z]{2}.*")) > 0.8] or [
        each for each in texts if each.field.type in ("text", "integer") and not pattern(r".*id(_\d)?")(each.name)
    ]
    if not name and worded:
        name = max(worded, key=lambda each: each.distinct)
        doubt = "No field is called a name. Check that this one is." if len(worded) > 1 else ""
    sheet.take("display_name", name, doubt)
    if name and name.share(is_place_name) > 0.8:
        for key in ("municipality", "county"):
            sheet.take(f"own_{key}", name, doubt)
    sheet.take("own_esn", name if name and name.share(is_esn) > 0.8 else None, "No field is called an ESN.")

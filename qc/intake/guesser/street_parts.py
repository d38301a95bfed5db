"""Which columns hold the directionals, types and modifiers that go with one column of street names."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from qc import streets
from qc.addresses.vocabulary import is_directional, is_plain_type, is_route_type, is_street_type
from qc.intake.guesser.choosing import Candidate, Choice, choices
from qc.intake.guesser.columns import Column, Sheet, Test, pattern, share_of
from qc.intake.guesser.naming import HALF, is_legacy
from qc.intake.rules import LEGACY_KEYS, Rule
from qc.text import tidy

_USUAL_TYPES = 10
"""A county has at least so many street types, and fewer road classes."""
_NO_PART = pattern(r".*(side|facing|travel|one_?way|flow|parity|bound|orient|flag|status).*|lr")
"""The names of fields whose N, S, E and W are no part of a street's name."""
_MODIFIER = pattern(
    r"old|new|upper|lower|alt(ernate)?|bus(iness)?|byp(ass)?|ext(ension|ended)?|access|ramp|[nsew]b|svrd"
    r"|(north|south|east|west)bound|frontage.*|service.*"
)


def _is_direction(text: str) -> bool:
    return is_directional(text) or text.upper() in streets.TRAVEL_DIRECTIONS


def is_type_and_direction(text: str) -> bool:
    kind, _, direction = text.partition(" ")
    return is_street_type(kind) and is_directional(direction)


def ends_in_a_type(text: str) -> bool:
    """Or in a type and a directional."""
    words = text.split()
    ends = words[-1:] if len(words) < 3 or not is_directional(words[-1]) else words[-2:]
    return len(words) > 1 and any(map(is_plain_type, ends))


def _is_type(text: str) -> bool:
    return is_street_type(text) or text.upper() in streets.LOCAL_TYPES or is_type_and_direction(text)


TESTS: dict[str, Test] = {
    "pre_mod": _MODIFIER,
    "pre_dir": _is_direction,
    "pre_type": lambda text: is_street_type(text) or is_route_type(text) or text.upper() in ("CALLE", "CAMINO"),
    "pre_sep": pattern(r"of( the)?|at|de( las?| los)?|del|in the|on the|to the"),
    "post_type": _is_type,
    "post_dir": _is_direction,
    "post_mod": _MODIFIER,
}
"""The values that each part has, in the order in which the parts are written."""
LEGACY_OF = dict(zip(("pre_dir", "name", "post_type", "post_dir"), LEGACY_KEYS, strict=True))


def fit(column: Column, key: str) -> float:
    """A legacy field supplies NENA's part only where nothing else does."""
    if is_legacy(column.label):
        return HALF * column.fit(LEGACY_OF.get(key, key))
    return column.fit(key)


@lru_cache(maxsize=65_536)
def short_words(text: str) -> tuple[str, ...]:
    return tuple(streets.abbreviate(word).upper() for word in tidy(text).replace(",", " ").split())


def places_in(part: str, whole: str) -> list[int]:
    """At which words of the whole the part stands."""
    own, all_words = short_words(part), short_words(whole)
    return [start for start in range(len(all_words)) if own and all_words[start : start + len(own)] == own]


@dataclass
class PartFinder:
    sheet: Sheet
    name: Column
    whole: Column | None
    """A column with the full name or the full address, which shows where each part stands."""

    def choose(self) -> list[Choice]:
        others = [each for each in self.sheet.free if each not in (self.name, self.whole) and each.field.type == "text"]
        return choices(candidate for column in others for candidate in self._candidates(column))

    def _candidates(self, column: Column) -> list[Candidate]:
        """A column that is named for one part is tried as another only if the full name shows it there."""
        tried = [each for key in TESTS if (each := self._as_part(key, column))]
        is_named = any(each.name for each in tried)
        return [each for each in tried if each.name or not (is_named and each.caveat)]

    def _as_part(self, key: str, column: Column) -> Candidate | None:
        name, test = fit(column, key), TESTS[key]
        candidate = Candidate({key: Rule((column.name,))}, name, 0)
        if not column.filled:
            return candidate if name else None
        listed = column.share(test)
        if name and key.endswith("_mod") and column.fill < 0.5:  # No standard lists the modifiers.
            listed = max(listed, column.share(pattern(r"[a-z. ]{3,25}")) / 2)
        if listed < 0.5 or (not name and _NO_PART(column.label)):
            return None
        borne_out = self._borne_out(key, column)
        is_shown = (borne_out or 0) > 0.5
        is_unmistakable = column.distinct > 1 and share_of(map(test, column.counts)) > 0.5
        if not (name or is_shown or (is_unmistakable and borne_out is None)):
            return None
        is_in_order = (self.sheet.position(column) < self.sheet.position(self.name)) == key.startswith("pre_")
        rows = self.sheet.rows([column, self.name], 2)
        repeats = share_of(
            places_in(part, text) or (key == "post_type" and ends_in_a_type(text)) for part, text in rows
        )
        evidence = listed + 0.5 * is_in_order + _usualness(key, column) - 3 * repeats
        if borne_out is not None:
            evidence += 3 * borne_out - 1
        caveat = "" if name or is_shown else "This is a guess from the values and the order of the fields. Check it."
        if name and borne_out is not None and not is_shown:
            caveat = f"The full names do not have the values of {column.name} in this place."
        return replace(candidate, evidence=evidence, caveat=caveat)

    def _borne_out(self, key: str, column: Column) -> float | None:
        """The share of the column's values that the full name has on this side of the name. None if none shows."""
        shown = []
        for part, name, whole in self.sheet.rows([column, self.name, self.whole], 2):
            wholes = [whole] if self.whole else self._roads.get(short_words(name)[:1], ())
            if sides := [each for text in wholes for each in _sides(part, name, text)]:
                shown.append(key.partition("_")[0] in sides)
        return share_of(shown) if shown else None

    @cached_property
    def _roads(self) -> dict[tuple[str, ...], list[str]]:
        """For points with no full address, the roads' streets by each word in them."""
        other = self.sheet.other if self.sheet.layer.geometry == "point" else None
        roads: dict[tuple[str, ...], list[str]] = {}
        for street in other.streets.unique().drop_null().to_pylist() if other else ():
            for word in set(short_words(street)):
                roads.setdefault((word,), []).append(street)
        return roads


def _sides(part: str, name: str, whole: str) -> Iterator[str]:
    """Where the whole has the part: `pre`, `post` or `none`. Nothing if it does not have the name."""
    if starts := places_in(name, whole):
        yield "none"
        for place in places_in(part, whole):
            if place < starts[-1]:
                yield "pre"
            if place >= starts[0] + len(short_words(name)):
                yield "post"


def _usualness(key: str, column: Column) -> float:
    """Most streets have a post type, of many kinds. Of the other parts, a pre directional is the commonest."""
    if key == "post_type":
        return 0.5 * column.fill + 1.5 * min(1, sum(map(_is_type, column.counts)) / _USUAL_TYPES)
    return {"pre_dir": 0.3, "pre_type": 0.5 * (1 - column.fill)}.get(key, 0)

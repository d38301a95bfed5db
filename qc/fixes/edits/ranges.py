"""Shares a road's ranges out between two pieces, and joins those of two roads."""

import re
from collections.abc import Sequence

from qc.fixes.edits.asked import Refused
from qc.fixes.edits.data import Row, Values
from qc.fixes.edits.fields import OwnFields


def fields_of(fields: OwnFields) -> list[tuple[str, str]]:
    """The fields of the FROM and the TO number, for the left side and for the right."""
    if not fields.sources_of(("from_l", "from_r")):
        return []
    if not {"from", "to"} <= fields.sides.keys():
        raise Refused(
            "This edit needs separate FROM and TO fields for each side, and your mapping does not have them. "
            "Make the change in your own data."
        )
    return list(zip(fields.sides["from"], fields.sides["to"], strict=True))


def shared_out(fields: OwnFields, row: Row, share: float, points: Sequence[tuple[int, bool]]) -> tuple[Values, Values]:
    """The range fields of the first piece and of the second. The first has `share` of the length.

    `points` are house numbers, each with whether it stands by the first piece.
    """
    first: Values = {}
    second: Values = {}
    for names in fields_of(fields):
        if numbers := _numbers(row.own, names):
            cut = _how_many_first(numbers, share, points)
            first |= _as_values(names, numbers[:cut])
            second |= _as_values(names, numbers[cut:])
    return first, second


def joined(fields: OwnFields, first: Values, second: Values) -> Values:
    """The range fields of two roads as one. They are drawn the same way, and `second` goes on from `first`."""
    values: Values = {}
    for names in fields_of(fields):
        if ends := [end for own in (first, second) if (its := _numbers(own, names)) for end in (its[0], its[-1])]:
            values |= _as_values(names, sorted(ends, reverse=ends[0] > ends[-1]))
    return values


def _numbers(own: Values, names: tuple[str, str]) -> range:
    """All that one side holds, from its FROM end on. It is empty for 0-0."""
    ends = []
    for name in names:
        if not (found := re.fullmatch(r"\s*([0-9]{1,9})?(\.0*)?\s*|-1", own[name] or "")):
            raise Refused(f"{name} is “{own[name]}”, which is not a house number. Correct it first.", name)
        ends.append(int(found[1] or 0))
    start, end = ends
    step = (1 if (start + end) % 2 else 2) * (1 if start <= end else -1)
    return range(start, end + step, step) if start or end else range(0)


def _how_many_first(numbers: range, share: float, points: Sequence[tuple[int, bool]]) -> int:
    by_length = round(len(numbers) * share)
    if len(numbers) > 1:
        by_length = min(max(by_length, 1), len(numbers) - 1)
    held = [(numbers.index(number), is_first) for number, is_first in points if number in numbers]
    fewest = max((place + 1 for place, is_first in held if is_first), default=0)
    most = min((place for place, is_first in held if not is_first), default=len(numbers))
    return min(max(by_length, fewest), most) if fewest <= most else by_length


def _as_values(names: tuple[str, str], numbers: Sequence[int]) -> Values:
    return {names[0]: str(numbers[0] if numbers else 0), names[1]: str(numbers[-1] if numbers else 0)}

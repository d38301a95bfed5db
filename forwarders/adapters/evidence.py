"""Whether a change in what the data says of a place is the fix that a report asked for."""

import re

from submissions.discrepancies.models import Discrepancy, Problem

ADDRESS, NEAREST_ADDRESS, NEAREST_ROAD = "The address", "Nearest address", "Nearest road"
_NOTHING = ("Not on the map", "None within a mile", "None", "Nobody")
_TELLING: dict[str, tuple[str, ...]] = {
    Problem.MISSING_ADDRESS: (ADDRESS, NEAREST_ADDRESS),
    Problem.WRONG_LOCATION: (ADDRESS, NEAREST_ADDRESS),
    Problem.NO_RECORD: (ADDRESS, NEAREST_ADDRESS),
    Problem.ROAD: (NEAREST_ROAD,),
    Problem.WRONG_RESPONDER: ("Police", "Fire", "EMS", "ESN"),
    Problem.MISROUTED: ("PSAP", "ESN"),
    Problem.WRONG_ALI: (),
}
"""The facts in which the fix of each kind of problem shows. For any other, all of them."""


def shows_fix(discrepancy: Discrepancy, name: str, before: str, after: str) -> bool:
    if name not in _TELLING.get(discrepancy.problem, (name,)) or after in _NOTHING:
        return False
    if discrepancy.problem not in _TELLING:
        return True
    if name == ADDRESS:
        return ", a point at " in after
    if name == NEAREST_ADDRESS:
        # Where the report names its address, another one nearby is not its fix.
        return ADDRESS not in dict(discrepancy.seen) and _feet(after) < _feet(before)
    return name in ("ESN", NEAREST_ROAD) or before in _NOTHING or not _is_respelling(before, after)


def _is_respelling(one: str, other: str) -> bool:
    """Whether one responder's name may be short for the other's, as LLANO CO SO is for Llano County S.O."""
    short, long = sorted((re.sub(r"\W", "", name.upper()) for name in (one, other)), key=len)
    letters = iter(long)
    return re.findall(r"\d+", one) == re.findall(r"\d+", other) and all(each in letters for each in short)


def _feet(fact: str) -> float:
    away = re.search(r"([\d,]+) ft away$", fact)
    return float("inf") if fact in _NOTHING else int(away[1].replace(",", "")) if away else 0

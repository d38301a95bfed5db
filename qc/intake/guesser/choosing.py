"""Takes the best of the candidates for each field, and notes where another came close.

A candidate's score is the fit of its fields' names, from 0 to 1, plus what a sample says when it is read that way.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qc.intake.errors import listed
from qc.intake.guesser.columns import Column, Rules, Sheet, Test
from qc.intake.guesser.naming import RANGE_KEYS, VAGUE
from qc.intake.model import CloseCall
from qc.intake.rules import Rule

ENOUGH = VAGUE
"""The least score that is taken. A known name reaches it alone, so an empty field is mapped if nothing is better."""
CLOSE = 0.5
"""A rival within this much is shown to a person. It is more than separates a known name from a hint of one."""
SHOWN_ROWS = 3
VALUES_ALONE = "This is a guess from the field's values, not from its name. Check it."


@dataclass(frozen=True, eq=False)
class Candidate:
    """A way to read one field of the standard, or several that go together."""

    rules: Rules
    name: float
    evidence: float
    caveat: str = ""
    """What a person should check even if it has no rival."""

    @property
    def score(self) -> float:
        return self.name + self.evidence

    @property
    def sources(self) -> list[str]:
        return list(dict.fromkeys(name for rule in self.rules.values() for name in rule.sources))

    def shares(self, other: "Candidate") -> int:
        """How many fields of the file both read."""
        return len({*self.sources} & {*other.sources})

    def excludes(self, other: "Candidate") -> bool:
        """They are for the same field of the standard, or would use the same field of the file."""
        return bool(self.rules.keys() & other.rules.keys() or {*self.sources} & {*other.sources})


@dataclass(frozen=True)
class Choice:
    best: Candidate
    rivals: Sequence[Candidate]
    """Those that came close. A whole other set of fields comes before a mix of the two sets."""


def holds(column: Column, test: Test) -> float:
    """The evidence that a column holds some kind of value: half a point for having any, and two if all rows do."""
    return column.share(test) * (0.5 + 1.5 * column.use) if column.use else 0


def named(key: str, columns: Iterable[Column], test: Test, share: float = 0.7) -> list[Candidate]:
    """The candidates for a plain field: the columns with a fitting name, most of whose values pass."""
    fitting = (each for each in columns if each.fit(key) and each.mostly(test, share))
    return [Candidate({key: Rule((each.name,))}, each.fit(key), holds(each, test)) for each in fitting]


def choices(candidates: Iterable[Candidate]) -> list[Choice]:
    """The best come first, and each shuts out those that it excludes."""
    ranked = sorted((each for each in candidates if each.score >= ENOUGH), key=lambda each: -each.score)
    taken: list[Candidate] = []
    for candidate in ranked:
        if not any(map(candidate.excludes, taken)):
            taken.append(candidate)

    def is_close(rival: Candidate) -> bool:
        beaten_by = [each for each in taken if each.excludes(rival)]
        lost_only_by_name = rival.evidence > sum(each.evidence for each in beaten_by) + CLOSE
        return lost_only_by_name or (rival.evidence > 0 and sum(each.score - rival.score for each in beaten_by) < CLOSE)

    close = [each for each in ranked if each not in taken and is_close(each)]
    return [Choice(best, sorted(filter(best.excludes, close), key=best.shares)) for best in taken]


def choose(sheet: Sheet, candidates: Iterable[Candidate], *, ask: bool = True) -> None:
    """Without `ask`, the best is taken however close another came. That is for what no call is routed on."""
    adopt(sheet, choices(candidates), ask=ask)


def adopt(sheet: Sheet, made: Sequence[Choice], *, ask: bool = True) -> None:
    for choice in made:
        for key, rule in choice.best.rules.items():
            sheet.guesses[key] = sheet.guess(key, rule, choice.best.caveat)
    for choice in made if ask and sheet.has_rows else ():
        for rival in choice.rivals:
            if len(rows := _differing_rows(sheet, choice.best, rival)):
                _ask(sheet, choice.best, rival, rows)
                break


def _ask(sheet: Sheet, best: Candidate, rival: Candidate, rows: np.ndarray) -> None:
    ours, theirs = ([name for name in a.sources if name not in b.sources] for a, b in ((best, rival), (rival, best)))
    why = (
        f"{listed(theirs)} could be meant instead of {listed(ours)}."
        if ours and theirs
        else f"{listed(best.sources)} could be read in another way."
    )
    for key in (key for key, rule in best.rules.items() if rule != rival.rules.get(key)):
        sheet.doubt(key, f"{why} {best.caveat}".strip())
    others = tuple(sheet.guess(key, rule) for key, rule in rival.rules.items())
    shown = sheet.table.take(rows[:: len(rows) // SHOWN_ROWS or 1][:SHOWN_ROWS]).to_pylist()
    examples = tuple({name: value for name, value in row.items() if value} for row in shown)
    sheet.close_calls.append(CloseCall(tuple(best.rules), others, examples))


def _differing_rows(sheet: Sheet, best: Candidate, rival: Candidate) -> np.ndarray:
    """Of a sample, in which a field that is seldom filled has its rows too. Case and leading zeros do not count."""
    places = np.unique(np.concatenate([sheet.sample(sheet.columns[name]) for name in best.sources + rival.sources]))
    if "name" in best.rules and "name" in rival.rules:
        pairs = [(sheet.street_keys(best.rules, places), sheet.street_keys(rival.rules, places))]
    else:
        ours, theirs = (sheet.read(sheet.rules(RANGE_KEYS) | dict(each.rules), places) for each in (best, rival))
        empty = pa.nulls(len(places), pa.string())
        pairs = [(ours.get(key, empty), theirs.get(key, empty)) for key in {*best.rules, *rival.rules}]
    differs = [
        pc.not_equal(*(pc.utf8_ltrim(pc.utf8_upper(each.fill_null("")), "0") for each in pair)) for pair in pairs
    ]
    return places[np.any([each.to_numpy(zero_copy_only=False) for each in differs], axis=0)]

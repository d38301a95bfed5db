"""Which of the county's streets a source means by a name that the county does not have."""

import re
from collections import defaultdict
from collections.abc import Collection

from rapidfuzz import fuzz, process

from qc import spellings
from qc.leads.county import County

_GENERIC = spellings.PLAIN_TYPES | spellings.DIRECTIONALS
_LEAST_LIKENESS = 80
_MOST_TRIED = 8


def _squeezed(key: str) -> str:
    return key.replace(" ", "")


def _core(key: str) -> str:
    """Without its types and directionals."""
    return "".join(word for word in key.split() if word not in _GENERIC) or _squeezed(key)


class Streets:
    def __init__(self, county: County) -> None:
        self._county = county
        self._by_core: dict[str, list[str]] = defaultdict(list)
        # A number is never a slip, so names are compared only with those that have the same ones.
        self._cores: dict[tuple[str, ...], set[str]] = defaultdict(set)
        self._by_letters = {_squeezed(key): key for key in county.spellings}
        for key in county.spellings:
            self._by_core[_core(key)].append(key)
            self._cores[tuple(re.findall(r"\d+", key))].add(_core(key))
        self._choices = {numbers: sorted(cores) for numbers, cores in self._cores.items()}

    def alike(self, key: str) -> list[str]:
        choices = self._choices.get(tuple(re.findall(r"\d+", key)), [])
        found = process.extract(_core(key), choices, scorer=fuzz.ratio, limit=_MOST_TRIED, score_cutoff=_LEAST_LIKENESS)
        return [street for core, _, _ in found for street in self._by_core[core]]

    def meant(self, key: str, numbers: Collection[int]) -> list[str]:
        """A name that is only alike counts if that street has most of the source's numbers on it."""
        if _squeezed(key) in self._by_letters:
            return [key] if key in self._county.spellings else [self._by_letters[_squeezed(key)]]
        alike = self.alike(key)
        if longer := [each for each in alike if set(key.split()) < set(each.split())]:
            return longer
        held = {each: sum(number in self._county.numbers.get(each, ()) for number in numbers) for each in alike}
        best = max(held, key=held.__getitem__, default=None)
        return [best] if best and 2 * held[best] >= len(numbers) else []

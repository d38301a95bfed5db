"""The street names of a set of layers, found however they are spelled."""

import re
import sys
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from rapidfuzz import fuzz, process

from qc import spellings
from qc.addresses import Known
from qc.engine.templates import ADDRESSED
from submissions.features.models import LayerVersion
from submissions.locator.aliases import Aliases, aliases_of
from submissions.locator.statements import fetch
from submissions.releases.datasets import Dataset
from submissions.results.verdicts import remembered

LEAST_LIKENESS = 72
_TYPES, _DIRECTIONS = spellings.TYPES, spellings.DIRECTIONALS
_NO_HIGHWAYS = ("CR", "FSR", "PR")


def key(name: str) -> str:
    """The same for "North Main Street" and "N. Main St"."""
    return spellings.street_key(name)


def _bare(keyed: str) -> str:
    """Without the direction and the type, which callers leave out or get wrong."""
    words = keyed.split()
    for end, known in ((0, _DIRECTIONS), (-1, _DIRECTIONS), (-1, _TYPES)):
        if len(words) > 1 and words[end] in known:
            words.pop(end)
    return " ".join(words)


def _short_forms(keyed: str) -> set[str]:
    """What a caller may say for it: MAIN, MAIN ST or N MAIN for N MAIN ST, and 290 or HWY 290 for US 290."""
    forms = {tuple(keyed.split())}
    for end, known in ((-1, _DIRECTIONS), (0, _DIRECTIONS)):
        forms |= {each[:-1] if end else each[1:] for each in forms if len(each) > 1 and each[end] in known}
    for words in list(forms):
        for place, word in enumerate(words):
            rest = (words[:place], words[place + 1 :])
            if place and word in _TYPES and set(rest[1]) <= _DIRECTIONS:
                forms.add(rest[0] + rest[1])
            if word in spellings.ROUTES and rest[1] and rest[1][0][0].isdigit():
                forms.add(rest[0] + rest[1])
                if word not in _NO_HIGHWAYS:
                    forms.add((*rest[0], "HWY", *rest[1]))
    return {" ".join(each) for each in forms}


def may_be_called(street: str, said: str) -> bool:
    return key(said) in _short_forms(key(street))


def _numbers(keyed: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\d+", keyed))


class _Choices:
    """Some names, each whole and bare."""

    def __init__(self, bare_by_whole: dict[str, str]) -> None:
        self.whole, self.bare = list(bare_by_whole), list(bare_by_whole.values())
        self._in_order = sorted({(form, whole) for whole, bare in bare_by_whole.items() for form in (whole, bare)})

    def starting(self, text: str) -> list[str]:
        first, last = (bisect_left(self._in_order, (each,)) for each in (text, text + chr(sys.maxunicode)))
        return [whole for _, whole in self._in_order[first:last]]


class _Index:
    def __init__(self, names: Iterable[tuple[str, str]]) -> None:
        self.stored: dict[str, set[str]] = {}
        self.labels: dict[str, str] = {}
        for street, legacy in names:
            for spelling in {key(street), key(legacy or street)}:
                self.stored.setdefault(spelling, set()).add(street)
                self.labels[spelling] = legacy or street
        self.by_short_form: dict[str, set[str]] = defaultdict(set)
        # Under no numbers stand all the names.
        by_numbers: dict[tuple[str, ...], dict[str, str]] = defaultdict(dict)
        for whole, label in self.labels.items():
            by_numbers[()][whole] = by_numbers[_numbers(whole)][whole] = _bare(whole)
            for form in _short_forms(whole):
                self.by_short_form[form].add(label)
        self.by_numbers = {numbers: _Choices(names) for numbers, names in by_numbers.items()}

    def likenesses(self, wanted: str, most: int) -> dict[str, float]:
        """The whole name alike counts most, then the bare name alike, then a name that starts so.

        A number is never a typing mistake: FM 1431 and FM 4113 are two roads.
        """
        found: dict[str, float] = {}
        if not (names := self.by_numbers.get(_numbers(wanted))):
            return found
        keys = names.whole
        for text, choices, weight in ((wanted, keys, 1), (_bare(wanted), names.bare, 0.97)):
            for _, score, at in process.extract(
                text, choices, scorer=fuzz.ratio, limit=most, score_cutoff=LEAST_LIKENESS
            ):
                found[keys[at]] = max(found.get(keys[at], 0), score * weight)
        for whole in names.starting(wanted):
            found[whole] = max(found.get(whole, 0), 80 + 10 * len(wanted) / len(whole))
        if _numbers(wanted):
            found |= {whole: LEAST_LIKENESS for whole in keys[:most] if whole not in found}
        return found


# Neither a version nor a built release ever changes.
@lru_cache(maxsize=64)
def _of_version(version: LayerVersion, upload: object) -> _Index:
    return _Index(remembered(f"streets:{upload}:{version.pk}", lambda: fetch("names", version=version)))


@lru_cache(maxsize=64)
def _prefixes_of(version: LayerVersion, upload: object) -> frozenset[str]:
    rows = remembered(f"prefixes:{upload}:{version.pk}", lambda: fetch("prefixes", version=version))
    return frozenset(prefix for (prefix,) in rows)


@lru_cache(maxsize=8)
def _of_stand_ins(release: int, versions: tuple[LayerVersion, ...]) -> _Index:
    return _Index(fetch("stand_in_names", release=release, versions=[each.pk for each in versions]))


@lru_cache(maxsize=64)
def _of_aliases(aliases: Aliases) -> _Index:
    return _Index(aliases.names)


class Names:
    def __init__(self, dataset: Dataset) -> None:
        addressed = tuple(each for each in dataset.versions if each.layer in ADDRESSED)
        self._indexes = [_of_version(each, each.upload_id) for each in addressed]
        self._indexes += [_of_aliases(each) for each in aliases_of(dataset) if each.by_name]
        if dataset.release_id:
            self._indexes.append(_of_stand_ins(dataset.release_id, addressed))
        self._roads = [each for each in addressed if each.layer == "rcl"]

    @property
    def known(self) -> Known:
        """For the address parser."""
        return Known(lambda street: bool(self.exactly(street)), self._prefixes)

    def _prefixes(self) -> set[str]:
        return {prefix for each in self._roads for prefix in _prefixes_of(each, each.upload_id)}

    def exactly(self, name: str) -> list[str]:
        """The streets and aliases, as the data holds them, that are equivalent spellings of this."""
        wanted = key(name)
        return sorted({street for index in self._indexes for street in index.stored.get(wanted, ())})

    def called(self, name: str) -> list[str]:
        """The names, in their short form, that are this one or that have a type or a directional more."""
        wanted = key(name)
        same = {index.labels[wanted] for index in self._indexes if wanted in index.labels}
        longer = {label for index in self._indexes for label in index.by_short_form.get(wanted, ())}
        return [min(same)] if same else list({key(label): label for label in sorted(longer)}.values())

    def like(self, name: str, most: int) -> list[str]:
        """The likeliest names first, in their short form."""
        wanted, scores = key(name), dict[str, float]()
        for index in self._indexes if wanted else ():
            for spelling, score in index.likenesses(wanted, 2 * most).items():
                scores[index.labels[spelling]] = max(scores.get(index.labels[spelling], 0), score)
        return sorted(scores, key=lambda label: (-scores[label], label))[:most]

    def split(self, text: str, *, loosely: bool = False) -> tuple[str, str]:
        """The longest start of the text that is a street's name, and the rest. With none, the whole and nothing."""
        words, known = text.split(), self.called if loosely else self.exactly
        for count in range(len(words), 0, -1):
            # "OAK ST W" is no address on OAK ST in a town called W.
            if known(street := " ".join(words[:count])) and not _is_part_of_a_name(words[count:]):
                return street, " ".join(words[count:])
        return text, ""


def _is_part_of_a_name(words: list[str]) -> bool:
    return bool(words) and (words[0][0].isdigit() or (len(words) == 1 and key(words[0]) in _TYPES | _DIRECTIONS))

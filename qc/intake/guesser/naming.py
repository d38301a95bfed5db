"""How well a field's name fits a canonical key, from 0 to 1."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

from qc.intake.names import plain, words
from qc.intake.restoring import cut_stem
from qc.intake.synonyms import FIELD_NAMES, HINTS, LEGACY_WORDS, NOISE_WORDS, OTHER_WORDS, RANGE_MARKS, RANGE_WORDS
from qc.profiles import load_profile, profile_keys
from qc.profiles.model import Profile

SURE, VAGUE, CUT, HINT, HALF = 1.0, 0.8, 0.7, 0.6, 0.3
"""A standard's name or the first of `FIELD_NAMES`; the last of those; the start of a name that was cut; a match of
`HINTS`; and a range's name that gives its end but no side."""
RANGE_KEYS = ("from_l", "to_l", "from_r", "to_r")
_SIDE_MARKS = (("left", "right"), ("lft", "rgt"), ("lt", "rt"), ("lf", "rt"), ("l", "r"))
_PARITY_MARKS = (("even", "odd"), ("e", "o"))


@cache
def known_profiles() -> tuple[Profile, ...]:
    return tuple(load_profile(key) for key in profile_keys())


@cache
def _spellings() -> dict[str, dict[str, float]]:
    """By key, each known name with its fit. A road's left and right fields go by what their names share."""
    found = {
        key: {name: SURE - (SURE - VAGUE) * place / len(names.split()) for place, name in enumerate(names.split())}
        for key, names in FIELD_NAMES.items()
    }
    layers = (layer for profile in known_profiles() for layer in profile.layers.values() if layer.geometry != "table")
    for field in (field for layer in layers for field in layer.fields if not field.key.endswith("_r")):
        key = field.key.removesuffix("_l")
        for name in filter(None, (field.name, *field.aliases, field.label)):
            spelling = plain(re.sub(r"(?i)[_ ](l|left)$", "", name) if key != field.key else name)
            found.setdefault(key, {}).setdefault(spelling, SURE)
    return found


@cache
def _all_spellings() -> frozenset[str]:
    return frozenset(name for key, names in _spellings().items() for name in names)


@lru_cache(maxsize=65_536)
def fit(name: str, key: str) -> float:
    spellings = _spellings().get(key, {})
    parts = [word for word in words(name) if not word.isdigit()]
    without_noise = ("".join(parts[start:]) for start in range(len(parts)) if NOISE_WORDS.issuperset(parts[:start]))
    listed = spellings.get(plain(name)) or max((VAGUE for each in without_noise if each in spellings), default=0)
    stem = plain(cut_stem(name))
    if listed or (stem and any(each.startswith(stem) for each in spellings)):
        return listed or CUT
    # A name that is known for one field is no hint of another: POSTAL_CITY is no municipality.
    is_hint = key in HINTS and re.search(HINTS[key], plain(name)) and plain(name) not in _all_spellings()
    return HINT if is_hint else 0


@lru_cache(maxsize=4096)
def range_fits(name: str) -> dict[str, float]:
    """By the keys of the ranges that it names. It is empty for a name that says nothing of a range."""
    parts = words(name)
    runs = ["".join(parts[start:end]) for start in range(len(parts)) for end in range(start + 1, len(parts) + 1)]
    tails = [plain(name)[start:] for start in range(1, len(plain(name)) - len("lfrom") + 1)]
    # The FROMLE of FROMLEVEL is no side, so a start must spell its side out.
    starts = [plain(name)[:end] for end in range(len(plain(name))) if re.search("left|right", plain(name)[:end])]
    for texts, score in (([plain(name)], SURE), (runs + tails + starts, HINT)):
        if keys := [key for key in RANGE_KEYS if any(_range_pattern(key).fullmatch(text) for text in texts)]:
            return dict.fromkeys(keys, score)
    bare = re.sub(RANGE_WORDS, "", plain(cut_stem(name) or name))
    return {key: HALF for key in RANGE_KEYS if len(bare) > 1 and bare in RANGE_MARKS[key[:-2]].split()}


def range_family(name: str) -> tuple[str, ...]:
    """The words of a range's name that give neither its end nor its side. The four fields of a set share them."""
    marks = {mark for each in RANGE_MARKS.values() for mark in each.split() if not mark.isdigit()}
    return tuple(word for word in words(name) if word not in marks and SURE not in range_fits(word).values())


@cache
def _range_pattern(key: str) -> re.Pattern[str]:
    end, side = (f"(?:{RANGE_MARKS[each].replace(' ', '|')})" for each in key.split("_"))
    filler = f"(?:{RANGE_WORDS})*"
    return re.compile(f"{filler}(?:{side}{filler}{end}|{end}{filler}{side}){filler}")


def is_of_another(name: str) -> bool:
    """It holds an earlier address, an alias, an owner's or a cross street."""
    return not OTHER_WORDS.isdisjoint(words(name)) or bool(re.match(r"old|alias|mail|own|prev|cross", plain(name)))


def is_legacy(name: str) -> bool:
    return bool(re.match(LEGACY_WORDS, plain(name)))


def side_pairs(names: Sequence[str]) -> Iterator[tuple[str, str, str]]:
    """Each left field with its right one, after what their names share. The side's mark may stand anywhere."""
    for name in names:
        for left, right in _SIDE_MARKS:
            for found in re.finditer(left, plain(name)):
                before, after = plain(name)[: found.start()], plain(name)[found.end() :]
                partners = (each for each in names if _is_same(each, before + right + after, name))
                if partner := next(partners, None):
                    yield before + after, name, partner
        # COUNTY_LEF and COUNTY_RIG
        if (stem := cut_stem(name)) and (found := re.fullmatch(r"(?i)(.+)lef?", stem)):  # type: ignore[assignment]
            partners = (each for each in names if re.fullmatch(f"(?i){re.escape(found[1])}rig?", each))
            if partner := next(partners, None):
                yield plain(found[1]), name, partner


def _is_same(name: str, spelled: str, partner: str) -> bool:
    """Right is a letter longer than Left, so a shapefile may have cut it."""
    return name != partner and (plain(name) == spelled or (cut_stem(name) == name and spelled[:-1] == plain(name)))


def parity_pairs(names: Sequence[str]) -> Iterator[tuple[str, str, str]]:
    """The same for the fields of the even side and the odd side. Their mark is a word of its own."""
    by_words = {tuple(words(name)): name for name in names}
    for parts, name in by_words.items():
        for even, odd in _PARITY_MARKS:
            for place in (place for place, word in enumerate(parts) if word == even):
                if partner := by_words.get((*parts[:place], odd, *parts[place + 1 :])):
                    yield "_".join([*parts[:place], *parts[place + 1 :]]), name, partner
    by_plain = {plain(name): name for name in names if len(words(name)) == 1}
    for bare, name in by_plain.items():
        if "even" in bare and (partner := by_plain.get(bare.replace("even", "odd"))):
            yield bare.replace("even", ""), name, partner


def numbered_pairs(names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Two fields in a row whose names a shapefile cut and numbered, which lost what told them apart."""
    for first, second in zip(names, names[1:], strict=False):  # noqa: RUF007
        is_numbered = cut_stem(first) and cut_stem(second) and second[-1].isdigit()
        if is_numbered and plain(first).startswith(plain(cut_stem(second).rstrip("0123456789"))):
            yield first, second

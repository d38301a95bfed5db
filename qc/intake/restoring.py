"""The names that a layer's fields had before a join put a table's name in front, or a shapefile cut them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from qc.intake.model import SourceLayer
from qc.intake.names import plain
from qc.profiles.model import Field, Layer

CUT_TO, STEM = 10, 8
"""A shapefile keeps ten characters of a name. Where two names are then the same, it keeps eight and numbers them."""
_FEWEST_WITH_PREFIX = 4


def restored_names(layer: SourceLayer, spec: Layer | None = None) -> dict[str, str]:
    """By each field's name in the file. One that is a descriptive name of `spec`, whole or cut, gets its short name."""
    names = [each.name for each in layer.fields]
    restored = {name: name.removeprefix(_table_prefix(name, layer)) for name in names}
    if spec:
        described = {plain(text): each.name for each in spec.fields for text in _descriptions(each)}
        alike = cut_alike(names)
        restored |= {name: described.get(plain(bare), bare) for name, bare in restored.items() if name not in alike}
        restored |= _uncut(names, spec)
    return restored


def cut_stem(name: str) -> str:
    """What is left of a name that a shapefile may have cut. Nothing for any other name."""
    return re.sub(r"(?<=^.{8})_?\d\d?$|(?<=^.{7})_\d\d$", "", name) if len(name) == CUT_TO else ""


def cut_alike(names: Sequence[str]) -> set[str]:
    """The names that a shapefile seems to have cut to the same stem as another."""
    return {name for own in _by_stem(names).values() if any(cut_stem(each) != each for each in own) for name in own}


def _by_stem(names: Sequence[str]) -> dict[str, list[str]]:
    by_stem: dict[str, list[str]] = defaultdict(list)
    for name in filter(cut_stem, names):
        by_stem[name[:STEM].casefold()].append(name)
    return by_stem


def _table_prefix(name: str, layer: SourceLayer) -> str:
    """The longest start of the name that is the layer's own name, or that a third of its fields have."""
    shared = Counter(prefix for each in layer.fields for prefix in _starts(each.name))
    enough = max(_FEWEST_WITH_PREFIX, len(layer.fields) / 3)
    prefixes = (each for each in _starts(name) if shared[each] >= enough or plain(each) == plain(layer.name))
    # A short start, such as St_, is a part of the field's own name.
    return max((each for each in prefixes if len(plain(each)) > 2 and len(name) != CUT_TO), key=len, default="")


def _starts(name: str) -> Iterator[str]:
    return (name[: found.end()] for found in re.finditer(r"[_.](?=[A-Za-z])", name))


def _descriptions(field: Field) -> Iterator[str]:
    """The ways in which NENA's documents and templates write a field's descriptive name."""
    label, side = re.fullmatch(r"(.*?)(?: (Left|Right))?", field.label).groups("")  # type: ignore[union-attr]
    for form in (label, f"{label} Name", f"{label} or Equivalent") if label else ():
        for whole in dict.fromkeys([f"{form} {side}".strip(), f"{side} {form}".strip()]):
            yield whole
            yield from (f"{whole} A{level}" for level in range(1, 6))


def _uncut(names: Sequence[str], spec: Layer) -> dict[str, str]:
    """Where as many of the file's fields as of the standard's have one stem, they are taken to be in its order."""
    cut = {each.name: {*_cut_descriptions(each)} for each in spec.fields}
    restored: dict[str, str] = {}
    for stem, own in _by_stem(names).items():
        fields = [field for field, forms in cut.items() if any(form.startswith(stem) for form in forms)]
        unnumbered = [name for name in own if cut_stem(name) == name]
        if len(fields) == len(own):
            pairs = dict(zip(own, fields, strict=True))
            restored |= pairs if all(name.casefold() in cut[pairs[name]] for name in unnumbered) else {}
    return restored


def _cut_descriptions(field: Field) -> Iterator[str]:
    for text in _descriptions(field):
        for between in ("_", " ", ""):
            if len(whole := re.sub(r"\W", between, text)) >= CUT_TO:
                yield whole[:CUT_TO].casefold()

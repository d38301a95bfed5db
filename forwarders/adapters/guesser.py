"""The ranks by which the guesser ordered fields before it scored them."""

from collections.abc import Iterable

from qc.intake.guesser import choosing, naming, places, units
from qc.intake.guesser.columns import Column, Sheet, Test

LISTED, WITHOUT_NOISE, HINTED, UNNAMED = 0, 100, 200, 1000
RANGE_ENDS = {
    "from": ("f fr frm from low lo l min beg begin start 1", r"from|low|^fr|fr$|min|beg|start"),
    "to": ("t to high hi h max end 2", r"^to|to$|high|max|end"),
}


def _as_rank(fit: float) -> int:
    if fit > naming.VAGUE:
        return LISTED + round(400 * (naming.SURE - fit))
    return WITHOUT_NOISE if fit > naming.HINT else HINTED if fit else UNNAMED


def rank(name: str, key: str) -> int:
    return _as_rank(naming.fit(name, key))


def column_rank(self: Column, key: str) -> int:
    return _as_rank(self.fit(key))


def named(
    self: Sheet, key: str, test: Test, share: float = 0.7, among: Iterable[Column] | None = None
) -> Column | None:
    candidates = choosing.named(key, self.free if among is None else among, test, share)
    best = max(candidates, key=lambda each: each.score, default=None)
    return self.columns[best.sources[0]] if best else None


def tell_apart(sheet: Sheet) -> None:
    if sheet.layer.geometry == "point":
        units.find_units(sheet)
    places.find_unnamed_community(sheet)

"""One page of filtered findings, with one row for each decision."""

import math
from dataclasses import dataclass, field

import numpy as np
from django.db.models import QuerySet

from qc.rows import Row
from submissions.results import columns
from submissions.results.columns import Column
from submissions.results.maps import Box
from submissions.results.models import Finding
from submissions.results.statements import render
from submissions.results.statuses import NotOpen, not_open
from submissions.uploads.models import Upload

FEW = 20
"""A row of so many findings can be chosen as a whole."""


@dataclass(frozen=True)
class Line:
    finding: Finding
    count: int
    ids: list[int]
    """Of all its findings, if they are few."""
    text: str


@dataclass(frozen=True)
class Listed:
    findings: list[Finding]
    count: int
    """On all pages."""
    number: int
    size: int
    extent: Box | None
    """Of all that have a place."""
    lines: list[Line] = field(default_factory=list)
    """The page's rows. `findings` has the first finding of each."""
    rows: int = 0
    """On all pages."""

    @property
    def pages(self) -> int:
        return math.ceil((self.rows or self.count) / self.size)

    @property
    def first(self) -> int:
        return (self.number - 1) * self.size + 1

    @property
    def last(self) -> int:
        return min(self.number * self.size, self.rows or self.count)


@dataclass(frozen=True)
class _Layout:
    """All of an upload's findings, by ID. sql/layout.sql describes the columns."""

    ids: Column
    row_keys: Column
    """Numbered from 0."""
    fewest: Column
    x: Column
    y: Column


def list_page(
    upload: Upload,
    findings: QuerySet[Finding],
    size: int,
    number: int,
    holding: Finding | None = None,
    *,
    grouped: bool = False,
) -> Listed:
    """That page or, past the end, the last; but the page of `holding`, if that is among the findings."""
    ids = columns.ids_of(findings)
    if not len(ids):
        return Listed([], 0, 1, size, None)
    layout = _layout(upload)
    places = np.searchsorted(layout.ids, ids)
    order = np.argsort(_ranks(upload, *map(str, findings.query.order_by))[places])
    ids, places = ids[order], places[order]

    # Each finding is shown in the row of its leader, which is the first of those that are one decision with it.
    leaders = _leaders(layout, places, not_open(upload)) if grouped else np.arange(len(ids))
    rows = np.flatnonzero(leaders == np.arange(len(ids)))
    shown = ids.copy()
    number = max(1, min(number, math.ceil(len(rows) / size)))
    if holding and holding.pk in ids:
        [leader] = leaders[ids == holding.pk]
        shown[leader] = holding.pk
        number = int(np.searchsorted(rows, leader)) // size + 1

    members = {int(shown[row]): ids[leaders == row] for row in rows[(number - 1) * size : number * size]}
    lines = _lines(upload, members)
    extent = _extent(layout.x[places], layout.y[places])
    return Listed([line.finding for line in lines], len(ids), number, size, extent, lines, len(rows))


@columns.kept
def _layout(upload: Upload) -> _Layout:
    select = render("layout", upload=upload.pk)
    ids, keys, fewest, x, y = columns.read(select, id=int, row_key=int, fewest=int, x=float, y=float)
    row_keys = np.unique(keys, return_inverse=True)[1]
    return _Layout(ids, row_keys.astype(np.int32), fewest.astype(np.int16), x, y)


@columns.kept
def _ranks(upload: Upload, *order: str) -> Column:
    """Where each finding of the layout comes in that order."""
    [ids] = columns.read(Finding.objects.filter(upload=upload).order_by(*order, "id").values("id"), id=int)
    return np.argsort(ids).astype(np.int32)


def _leaders(layout: _Layout, places: Column, others: NotOpen) -> Column:
    """Findings with one key and one status make a row if there are enough of them. Any other leads its own."""
    ids = layout.ids[places]
    statuses = np.select([np.isin(ids, others.excepted), np.isin(ids, others.requested)], [2, 1], default=0)
    keys = layout.row_keys[places] * len(Finding.Status) + statuses
    positions = np.arange(len(keys))
    counts = np.bincount(keys)
    firsts = np.full(len(counts), len(keys))
    np.minimum.at(firsts, keys, positions)
    return np.where(counts[keys] >= layout.fewest[places], firsts[keys], positions)


def _extent(x: Column, y: Column) -> Box | None:
    if np.isnan(x).all():
        return None
    return float(np.nanmin(x)), float(np.nanmin(y)), float(np.nanmax(x)), float(np.nanmax(y))


def _lines(upload: Upload, members: dict[int, Column]) -> list[Line]:
    """`members` has the IDs of each row's findings, by the ID of the finding that stands for the row."""
    listed: dict[int, list[int]] = {shown: ids.tolist() if len(ids) <= FEW else [] for shown, ids in members.items()}
    wanted = [*listed, *(each for ids in listed.values() for each in ids)]
    known = Finding.objects.of(upload).defer("geom", "shape", "related").in_bulk(wanted)
    lines = []
    for shown, ids in listed.items():
        finding, count = known[shown], len(members[shown])
        fields = [known[each].field for each in ids] or [f"{count} fields"]
        row = Row(finding.check_id, finding.layer, finding.message, finding.street, count, fields)
        lines.append(Line(finding, count, ids, row.text(upload.summary or {})))
    return lines

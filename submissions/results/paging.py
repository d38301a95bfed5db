"""One page of filtered findings. A filter may have to read every finding, so it is run only once."""

import hashlib
import json
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from django.db.models import Field, Func, QuerySet

from qc.rows import Row
from submissions.features.statements import selected
from submissions.results.maps import Box
from submissions.results.models import Finding, FindingException
from submissions.results.statements import fetch
from submissions.results.verdicts import remembered
from submissions.uploads.models import Upload

FEW = 20
"""A row of so many findings can be chosen as a whole."""
KEPT_FROM = 10_000
"""Findings in an upload. Fewer are grouped again as quickly as they are read back."""
ALL = 2**31 - 1
KEYED_BY = (
    "id",
    "check_id",
    "layer",
    "object_id",
    "severity",
    "street",
    "field",
    "value",
    "reason",
    "related",
    "status",
)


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


def _exceptions_now(upload: Upload) -> list[list[int]]:
    """Those in force and those asked for, which between them give each finding its status."""
    theirs = FindingException.objects.filter(agency=upload.agency_id)
    pending = theirs.filter(decided_at=None, withdrawn_at=None)
    return [list(each.order_by("id").values_list("id", flat=True)) for each in (theirs.in_force(), pending)]


def _all_pages(ask: Callable[..., list[Any]], size: int) -> tuple[int, int, list[str], list[Any]]:
    """Each page stays text, so that reading one back does not parse them all."""
    [(count, rows, _, text, *box)] = ask(size=ALL, number=1)
    listed = json.loads(text)
    return count, rows, [json.dumps(listed[start : start + size]) for start in range(0, rows or 1, size)], box


def page_of(
    upload: Upload,
    findings: QuerySet[Finding],
    size: int,
    number: int,
    holding: Finding | None = None,
    *,
    grouped: bool = False,
    filtered_by: str | None = None,
) -> Listed:
    """That page or, past the end, the last; but the page of `holding`, if that is among the findings.

    `filtered_by` names a choice of findings that only exceptions can change. A large upload's rows are then kept.
    """
    order = [str(each) for each in findings.query.order_by]
    place = Func("geom", template="%(expressions)s", output_field=Field())
    chosen = selected(findings.order_by().values(*dict.fromkeys([*KEYED_BY, *order]), place=place))
    ask = partial(fetch, "page", findings=chosen, order=order, grouped=grouped, few=FEW, holding=holding and holding.pk)
    if holding or filtered_by is None or sum((upload.summary or {})["findings"].values()) < KEPT_FROM:
        [(count, rows, number, listed, *box)] = ask(size=size, number=number)
    else:
        key = hashlib.sha256(f"{filtered_by} {grouped} {size} {_exceptions_now(upload)}".encode()).hexdigest()
        count, rows, pages, box = remembered(f"pages:{upload.pk}:{key}", lambda: _all_pages(ask, size))
        number = max(1, min(number, len(pages)))
        listed = pages[number - 1]
    listed = json.loads(listed)
    wanted = [id for first, _, ids in listed for id in ids or [first]]
    known = Finding.objects.of(upload).defer("geom", "shape", "related").in_bulk([*wanted, 0])
    lines = []
    for first, its, ids in listed:
        each, fields = known[first], [known[id].field for id in ids or [first]]
        row = Row(each.check_id, each.layer, each.message, each.street, its, fields if ids else [f"{its} fields"])
        lines.append(Line(each, its, ids or [first] * (its == 1), row.text(upload.summary or {})))
    return Listed(
        [line.finding for line in lines], count, number, size, None if box[0] is None else tuple(box), lines, rows
    )

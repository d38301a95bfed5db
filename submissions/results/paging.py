"""One page of filtered findings. A filter may have to read every finding, so it is run only once."""

import math
from dataclasses import dataclass

from django.db import connection
from django.db.models import F, QuerySet

from submissions.results.maps import Box
from submissions.results.markers import LATITUDE, LONGITUDE
from submissions.results.models import Finding
from submissions.results.statements import statement
from submissions.uploads.models import Upload


@dataclass(frozen=True)
class Listed:
    findings: list[Finding]
    count: int
    """On all pages."""
    number: int
    size: int
    extent: Box | None
    """Of all that have a place."""

    @property
    def pages(self) -> int:
        return math.ceil(self.count / self.size)

    @property
    def first(self) -> int:
        return (self.number - 1) * self.size + 1

    @property
    def last(self) -> int:
        return min(self.number * self.size, self.count)


def page_of(
    upload: Upload, findings: QuerySet[Finding], size: int, number: int, holding: Finding | None = None
) -> Listed:
    """That page or, past the end, the last; but the page of `holding`, if that is among the findings."""
    key = F(str(findings.query.order_by[0]))
    sql, params = findings.order_by().values("id", key=key, x=LONGITUDE, y=LATITUDE).query.sql_with_params()
    with connection.cursor() as cursor:
        cursor.execute(statement("page").format(findings=sql), [*params, size, number, holding.pk if holding else None])
        count, number, ids, *box = cursor.fetchone()
    on_page = Finding.objects.of(upload).filter(pk__in=[*ids, 0]).defer("geom", "shape", "related")
    rows = sorted(on_page, key=lambda each: ids.index(each.pk))
    return Listed(rows, count, number, size, None if box[0] is None else tuple(box))

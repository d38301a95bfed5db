"""Whether an issued report still says what the record does. A later decision about its month may have changed that."""

from collections.abc import Iterable
from datetime import date

from submissions.grading.standing import Standing
from submissions.reports.models import PerformanceReport
from submissions.reports.quarterly.payment import paid_layers


def agreement(standings: Iterable[Standing]) -> dict[tuple[int, date], bool]:
    """By county and month, for the latest issued revision of each that has one."""
    record = {(each.agency.pk, each.month): each for each in standings}
    agencies, months = {pk for pk, _ in record}, {month for _, month in record}
    issued = PerformanceReport.objects.issued().filter(agency__in=agencies, month__in=months).order_by("revision")
    columns = ("agency", "month", "figures__status", "figures__graded__passed", "figures__used")
    return {
        (agency, month): _agrees(record[agency, month], status, passed, used)
        for agency, month, status, passed, used in issued.values_list(*columns)
        if (agency, month) in record
    }


def _agrees(standing: Standing, status: str, passed: bool | None, used: Iterable[str]) -> bool:
    paid = paid_layers(standing.agency.region).keys()
    passed_now = standing.graded.passed if standing.graded else None
    return (status, passed, paid & used) == (standing.status, passed_now, paid & standing.used)

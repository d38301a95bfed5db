"""How many ALI records a county should have."""

from datetime import datetime

from django.db.models import Q

from portal.tenancy.models import Agency
from submissions.grading.models import Acceptance

OWN_RATE = 10
"""An extract in which a smaller percentage matches is taken for another county's."""


MOST_GROWTH = 1.5
"""A trial's extract that is larger than the submitted one by more is a slip, such as the rows pasted twice."""


def expected_records(agency: Agency, at: datetime) -> tuple[int, str] | None:
    """How many ALI records the county should have, and which extract says so.

    That is the one that the region posted. Failing that, it is the larger of the last one sent and the last one
    submitted, of those that were whole and that are the county's own.
    """
    if (extract := agency.ali_extracts.current(at)) and extract.records:
        return extract.records, "the one that the region posted"
    whole = ~Q(summary__checks__contains={"ali-count-drop": {"findings": 1}})
    accepted = Acceptance.objects.filter(agency=agency, layer="ali").in_force()
    sent = agency.uploads.checked().filter(
        whole | Q(pk__in=accepted.values("version__upload")),
        Q(summary__ali__road_rate__gte=OWN_RATE) | Q(summary__ali__address_rate__gte=OWN_RATE),
        received_at__lte=at,
    )
    last, submitted = (
        uploads.values_list("summary__ali__records", "file_name").first()
        for uploads in (sent, sent.filter(monthly_submissions__isnull=False))
    )
    if last and submitted and last[0] > submitted[0] * MOST_GROWTH:
        last = None
    records, name = max(filter(None, (last, submitted)), default=(0, ""))
    return (records, f"the one sent with {name}") if records else None

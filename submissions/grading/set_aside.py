"""Content that staff rejected or replaced waits for staff when it comes back."""

from datetime import datetime

from portal.accounts.models import User
from submissions.features.models import LayerVersion
from submissions.features.reading import same_as
from submissions.grading.models import LayerDecision, MonthlySubmission
from submissions.results.statements import fetch


def set_aside(
    kind: LayerDecision.Kind,
    version: LayerVersion,
    instead: LayerVersion | None,
    user: User | None,
    now: datetime,
    *,
    since: datetime | None = None,
    submission: MonthlySubmission | None = None,
) -> None:
    """It holds for what is submitted from `since` on, or else from now on."""
    LayerDecision.objects.create(
        agency_id=version.agency_id,
        kind=kind,
        version=version,
        instead=instead,
        submission=submission,
        as_of=since or now,
        made_by=user,
        made_at=now,
    )


def brings_back(sent: LayerVersion, decision: LayerDecision, in_use: LayerVersion | None, is_boundary: bool) -> bool:
    """It has the very features that were set aside or, of a boundary, the same answer on most of that ground.

    Content that is in use has not come back. Nor has content that staff had no quarrel with.
    """
    if same_as(sent, [each for each in (in_use, decision.instead) if each]):
        return False
    if same_as(sent, [decision.version]):
        return True
    ids = {"declined": decision.version_id, "then": decision.instead_id, "in_use": in_use.pk if in_use else None}
    return is_boundary and fetch("repeats", sent=sent.pk, **ids) == [(True,)]

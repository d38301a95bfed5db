"""Follows a decision through the submissions that rest on it, and tells both sides what went out of use."""

from collections.abc import Collection, Iterable
from datetime import datetime

from django.db.models import Exists, OuterRef

from portal.audit.log import record
from portal.tenancy.models import Agency
from submissions.results.models import Finding, FindingExceptionQuerySet
from submissions.windows import gate
from submissions.windows.grading import reconcile
from submissions.windows.layers import layer_labels
from submissions.windows.models import Acceptance, MonthlySubmission
from submissions.windows.months import add_months
from submissions.windows.notices import month_path, tell_county, tell_staff
from submissions.windows.standing import Ledger


def regrade(agency: Agency, now: datetime | None = None, changed: FindingExceptionQuerySet | None = None) -> None:
    """Grade again the submissions that these exceptions bear on or, with none, those of the last two months."""
    ledger, submissions = Ledger([agency], now), agency.monthly_submissions.all()
    if changed is None:
        return follow(ledger, submissions.filter(month__gte=add_months(ledger.calendar.last_opened(ledger.now), -1)))
    touched = Finding.objects.filter(upload=OuterRef("upload"), fingerprint__in=changed.values("fingerprint"))
    due = list(submissions.filter(Exists(touched)))
    decided_late = [
        each
        for each in due
        if changed.filter(requested_at__lte=ledger.settled_at(each), decided_at__gt=ledger.settled_at(each)).exists()
    ]
    return follow(ledger, due, reconsidered=decided_late)


def follow(
    ledger: Ledger,
    due: Iterable[MonthlySubmission],
    *,
    reconsidered: Collection[MonthlySubmission] = (),
    withdrawn: bool = False,
) -> None:
    """Grade these of one county again. The months of the `reconsidered` may change although they have closed.

    A later submission was tried against theirs. It is tried again if one of their layers was `withdrawn` by staff, or
    lapses for the harm that it does.
    """
    if not (due := list(due)):
        return
    agency, first = ledger.agencies[0], min(each.rank for each in due)
    before = _in_use(agency)
    lapsed: list[Acceptance] = []
    for submission in agency.monthly_submissions.all():
        was_stopped = bool(submission.held) or any("" in each for each in submission.harms.values())
        compare = (was_stopped or withdrawn) and submission.rank > first
        if submission in due or compare:
            reconsider = submission in reconsidered
            accepted_at = min(ledger.now, ledger.settled_at(submission)) if reconsider else ledger.now
            ended = reconcile(submission, ledger, accepted_at, compare=compare, reconsider=reconsider)
            withdrawn = withdrawn or any(_is_harmful(submission, each.layer) for each in ended)
            lapsed += ended
    if lapsed:
        _tell(agency, lapsed, before, ledger.now)


def _in_use(agency: Agency) -> dict[str, Acceptance]:
    return {each.layer: each for each in agency.acceptances.in_force()}


def _is_harmful(submission: MonthlySubmission, layer: str) -> bool:
    stopped = submission.upload.findings.filter(object_id=None, layer=layer, check_id__in=gate.GATE_CHECKS)
    return layer in submission.harms or stopped.exists()


def _tell(agency: Agency, lapsed: list[Acceptance], before: dict[str, Acceptance], now: datetime) -> None:
    in_use, lines = _in_use(agency), []
    for each in lapsed:
        assert each.submission
        upload, month = each.version.upload, each.submission.month
        [label] = layer_labels(upload.profile, [each.layer])
        line = f"{label} from {upload.file_name} no longer passes, and is no longer accepted."
        if earlier := in_use.get(each.layer):
            again = " again" * (each == before.get(each.layer))
            line += f" The version from {earlier.version.upload.file_name} is in use{again}."
        else:
            line += " No version is accepted now."
        lines.append(line + f" {month:%B %Y} has closed, and keeps its result." * each.still_counts)
    record(None, "acceptance-lapsed", agency.region, " ".join(lines), agency, now=now)
    for tell in (tell_county, tell_staff):
        tell(agency, "layers are no longer accepted", "\n\n".join(lines), link=month_path(agency, month), now=now)

from collections.abc import Collection, Iterable
from datetime import datetime

from django.utils import timezone

from portal.tenancy.models import Agency
from submissions.features.models import LayerVersion
from submissions.grading.models import Acceptance, BoundaryChange, LayerDecision, MonthlySubmission
from submissions.grading.set_aside import brings_back
from submissions.grading.settling import settle
from submissions.grading.standing import Ledger
from submissions.grading.trials import try_against_data_in_use
from submissions.results.models import Finding, FindingExceptionQuerySet
from submissions.windows.models import AliExtract

Kind = LayerDecision.Kind


def grade(submission: MonthlySubmission, now: datetime, accepted_at: datetime) -> None:
    reconcile(submission, Ledger([submission.agency], now), accepted_at, compare=True, reconsider=True)


def reconcile(
    submission: MonthlySubmission, ledger: Ledger, accepted_at: datetime, *, compare: bool, reconsider: bool
) -> list[Acceptance]:
    standing = list(submission.acceptances.in_force().values_list("pk", flat=True))
    if compare and not submission.recheck_id:
        try_against_data_in_use(submission)
    follow(ledger, [submission], reconsidered=[submission] if reconsider else [])
    submission.refresh_from_db()
    return list(submission.acceptances.filter(pk__in=standing, lapsed=True))


def follow(
    ledger: Ledger,
    due: Iterable[MonthlySubmission],
    *,
    reconsidered: Collection[MonthlySubmission] = (),
    withdrawn: bool = False,
) -> None:
    settle(ledger.agencies[0], ledger.now, {each.month for each in reconsidered})


def regrade(agency: Agency, now: datetime | None = None, changed: FindingExceptionQuerySet | None = None) -> None:
    ledger, decided_late = Ledger([agency], now or timezone.now()), []
    for each in agency.monthly_submissions.all() if changed is not None else ():
        assert changed is not None
        settled_at, named = ledger.settled_at(each), Finding.objects.filter(upload=each.upload_id).values("fingerprint")
        if changed.filter(fingerprint__in=named, requested_at__lte=settled_at, decided_at__gt=settled_at).exists():
            decided_late.append(each)
    follow(ledger, [], reconsidered=decided_late)


def _brought_back(version: LayerVersion, in_use: LayerVersion | None, kind: str, at: datetime) -> list[LayerDecision]:
    set_aside = version.agency.layer_decisions.filter(kind=kind, version__layer=version.layer, as_of__lte=at)
    return [each for each in set_aside if brings_back(version, each, in_use, is_boundary=kind != Kind.WITHDRAWN)]


def declined_before(version: LayerVersion, in_use: LayerVersion | None, at: datetime) -> BoundaryChange | None:
    versions = [each.version for each in _brought_back(version, in_use, Kind.DECLINED, at)]
    return version.agency.boundary_changes.filter(upload__layers__version__in=versions, status="declined").first()


def undoes_change(version: LayerVersion, in_use: LayerVersion) -> bool:
    return any(each.instead == in_use for each in _brought_back(version, in_use, Kind.REPLACED, timezone.now()))


def was_withdrawn(version: LayerVersion, in_use: LayerVersion | None, at: datetime) -> bool:
    return bool(_brought_back(version, in_use, Kind.WITHDRAWN, at))


def current_extract(agency: Agency, at: datetime) -> AliExtract | None:
    return agency.ali_extracts.current(at)

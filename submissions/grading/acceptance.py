"""Which version of each layer the region has taken, and which ones a new upload is checked with."""

from datetime import datetime
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import Func, JSONField, Q
from django.db.models.functions import Coalesce

from portal.accounts.models import User
from portal.tenancy.models import Agency
from submissions.decisions.making import deciding
from submissions.decisions.rows import Rows
from submissions.decisions.subjects import Subject
from submissions.features.models import LayerVersion
from submissions.grading.layers import TELEPHONE_TABLES, boundary_layers, layer_labels
from submissions.grading.models import Acceptance, BoundaryChange, LayerDecision, MonthlySubmission
from submissions.grading.set_aside import set_aside
from submissions.grading.standing import Ledger
from submissions.notices import month_path
from submissions.profiles import profile_for
from submissions.results.models import UploadLayer
from submissions.uploads.models import Upload


def accepted_versions(agency: Agency, at: datetime | None = None) -> dict[str, LayerVersion]:
    """By layer, the latest accepted version, now or as it stood at that time."""
    return {layer: each.version for layer, each in acceptances(agency, at).items()}


def acceptances(agency: Agency, at: datetime | None = None) -> dict[str, Acceptance]:
    """As `accepted_versions`, with when, why and for which month each was accepted."""
    latest = Acceptance.objects.filter(agency=agency).in_force(at).order_by("layer", "-current_from", "-id")
    return {each.layer: each for each in latest.distinct("layer").select_related("version", "submission")}


def baseline(agency: Agency, at: datetime | None = None) -> dict[str, LayerVersion]:
    """What the checks against earlier data compare an upload with."""
    return accepted_versions(agency, at)


def previous_graded(agency: Agency, at: datetime) -> Upload | None:
    """The graded submission of the month before the one being worked on, or of the last month that has one."""
    ledger = Ledger([agency], at)
    earlier = MonthlySubmission.objects.filter(agency=agency, month__lt=ledger.working_month(agency))
    for month in earlier.order_by("-month").values_list("month", flat=True).distinct():
        if graded := ledger.standing(agency, month).graded:
            return Upload.objects.get(pk=graded.upload_id)
    return None


def submitted_before(agency: Agency, at: datetime) -> list[UUID]:
    """The uploads submitted for the months before the one being worked on."""
    earlier = agency.monthly_submissions.filter(month__lt=Ledger([agency], at).working_month(agency))
    return list(earlier.values_list("upload", flat=True))


def carry_forward(agency: Agency, at: datetime | None = None, whole: bool = False) -> dict[str, LayerVersion]:
    """The versions that stand in for boundaries, ALI and MSAG that an upload leaves out; `whole` adds all others.

    A layer comes from the last submission or boundary change, passing or not, unless staff chose a version since.
    Where the county has submitted none, it comes from its last trial. ALI and MSAG come from this month's uploads.
    """
    ledger = Ledger([agency], at)
    uses = UploadLayer.objects.filter(upload__agency=agency, upload__received_at__lte=ledger.now)
    uses = uses.order_by("layer", "-upload__received_at", "-id").distinct("layer").select_related("version")
    trials = uses.filter(upload__kind=Upload.Kind.DATA, carried=False)
    standing_change = Q(upload__boundary_change__status=BoundaryChange.Status.ACCEPTED) | Q(
        upload__boundary_change__status=BoundaryChange.Status.PENDING, upload__kind=Upload.Kind.BOUNDARIES
    )
    sent = uses.filter(Q(upload__monthly_submissions__isnull=False) | standing_change, carried=False)
    declined = UploadLayer.objects.filter(
        upload__boundary_change__agency=agency,
        upload__boundary_change__status=BoundaryChange.Status.DECLINED,
        upload__boundary_change__layers__contains=Func("layer", function="to_jsonb", output_field=JSONField()),
    )
    rank = Coalesce("upload__monthly_submissions__ranked_at", "upload__received_at")
    ranked = sent.exclude(pk__in=declined).annotate(rank=rank).order_by("layer", "-rank", "-id")
    dated = [(use.rank, use.version) for use in ranked]
    chosen = (
        Acceptance.objects.filter(agency=agency)
        .in_force(ledger.now)
        .exclude(staff_decision=None)
        .select_related("version")
    )
    dated += [(each.current_from, each.version) for each in chosen]
    versions = {use.layer: use.version for use in trials}
    versions |= {version.layer: version for _, version in sorted(dated, key=lambda pair: pair[0])}

    profile = profile_for(agency.region)
    wanted = set(profile.layers) - set(TELEPHONE_TABLES) if whole else boundary_layers(profile)
    since, _ = ledger.period(agency, ledger.working_month(agency))
    tables = trials.filter(layer__in=TELEPHONE_TABLES, upload__received_at__gt=since, version__feature_count__gt=0)
    return {key: versions[key] for key in versions if key in wanted} | {use.layer: use.version for use in tables}


def accept(version: LayerVersion, user: User, reason: str, now: datetime | None = None) -> Acceptance:
    """Staff put a version into use: one that fails, or an earlier one. The county is told why."""
    agency, reason = version.agency, reason.strip()
    if not reason:
        raise ValidationError({"reason": "Give a reason; the county will see it."})
    with deciding(Subject.of(agency), user, "layer-accepted", [Rows(agency.layer_decisions.all())], now) as draft:
        submission = MonthlySubmission.objects.filter(upload__layers__version=version).last()
        if not submission and version.upload.kind == Upload.Kind.DATA:
            raise ValidationError("This version is from a trial. Only what the county has submitted can be accepted.")
        _set_aside_later_versions(version, user, draft.now)
        decision = agency.layer_decisions.create(
            kind=LayerDecision.Kind.ACCEPTED,
            version=version,
            submission=submission,
            as_of=draft.now,
            reason=reason,
            made_by=user,
            made_at=draft.now,
        )
        [label] = layer_labels(version.upload.profile, [version.layer])
        what = f"{label} from {version.upload.file_name}"
        draft.summary = f"Accepted {what}: {reason}"
        draft.link = month_path(agency, submission.month) if submission else version.upload.get_absolute_url()
        text = f"{agency.region} has accepted {what}. It is now the version in use.\n\nReason: {reason}"
        draft.notice = (f"{label} accepted by region staff", text)
    return agency.acceptances.get(staff_decision=decision.pk)


def _set_aside_later_versions(version: LayerVersion, user: User, now: datetime) -> None:
    """Going back to an earlier version replaces the one in use.

    It also ends staff's own acceptance of a later one that fails, in a month that is still open.
    """
    agency, ledger = version.agency, Ledger([version.agency], now)
    later = agency.acceptances.filter(layer=version.layer, version__upload__received_at__gt=version.upload.received_at)
    in_use = acceptances(agency).get(version.layer)
    for each in later.in_force():
        sent = each.submission
        if each.staff_decision and sent and each.layer in sent.failing and now <= ledger.settled_at(sent):
            set_aside(LayerDecision.Kind.WITHDRAWN, each.version, version, user, now, submission=sent)
        elif each == in_use:
            set_aside(LayerDecision.Kind.REPLACED, each.version, version, user, now)

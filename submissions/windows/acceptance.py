"""Which version of each layer the region has taken, and which ones a new upload is checked with."""

from datetime import datetime
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Func, JSONField, Q
from django.db.models.functions import Coalesce
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.log import record
from portal.tenancy.models import Agency
from submissions.features.models import LayerVersion
from submissions.profiles import profile_for
from submissions.results.models import UploadLayer
from submissions.uploads.models import Upload
from submissions.windows.layers import TELEPHONE_TABLES, boundary_layers, layer_labels
from submissions.windows.models import Acceptance, BoundaryChange, MonthlySubmission
from submissions.windows.notices import month_path, tell_county
from submissions.windows.regrading import follow
from submissions.windows.standing import Ledger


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
    uses = uses.order_by("layer", "-upload__received_at", "-id").distinct("layer").select_related("version", "upload")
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
    chosen = Acceptance.objects.filter(agency=agency).in_force(ledger.now).exclude(reason="").select_related("version")
    dated += [(each.current_from, each.version) for each in chosen]
    versions = {use.layer: use.version for use in trials}
    versions |= {version.layer: version for _, version in sorted(dated, key=lambda pair: pair[0])}

    profile = profile_for(agency.region)
    wanted = set(profile.layers) - set(TELEPHONE_TABLES) if whole else boundary_layers(profile)
    since, _ = ledger.period(agency, ledger.working_month(agency))
    tables = trials.filter(layer__in=TELEPHONE_TABLES, upload__received_at__gt=since, version__feature_count__gt=0)
    return {key: versions[key] for key in versions if key in wanted} | {use.layer: use.version for use in tables}


@transaction.atomic
def accept(version: LayerVersion, user: User, reason: str, now: datetime | None = None) -> Acceptance:
    """Staff put a version into use: one that fails, or an earlier one. The county is told why."""
    now = now or timezone.now()
    agency = version.agency
    if not reason.strip():
        raise ValidationError({"reason": "Give a reason; the county will see it."})
    submission = MonthlySubmission.objects.filter(upload__layers__version=version).last()
    if not submission and version.upload.kind == Upload.Kind.DATA:
        raise ValidationError("This version is from a trial. Only what the county has submitted can be accepted.")
    accepted = Acceptance.objects.create(
        agency=agency,
        layer=version.layer,
        version=version,
        submission=submission,
        accepted_at=now,
        current_from=now,
        accepted_by=user,
        reason=reason.strip(),
    )
    [label] = layer_labels(version.upload.profile, [version.layer])
    what = f"{label} from {version.upload.file_name}"
    record(user, "layer-accepted", agency.region, f"Accepted {what}: {accepted.reason}", agency, now=now)
    tell_county(
        agency,
        f"{label} accepted by region staff",
        f"{agency.region} has accepted {what}. It is now the version in use.\n\nReason: {accepted.reason}",
        link=month_path(agency, submission.month) if submission else version.upload.get_absolute_url(),
        now=now,
    )
    ledger = Ledger([agency], now)
    follow(ledger, [*filter(None, [submission]), *_take_back(accepted, ledger)])
    return accepted


def _take_back(accepted: Acceptance, ledger: Ledger) -> list[MonthlySubmission]:
    """Going back to an earlier version ends staff's acceptance of a later one, in a month that is still open."""
    later = accepted.agency.acceptances.filter(
        layer=accepted.layer, version__upload__received_at__gt=accepted.version.upload.received_at
    ).exclude(reason="")
    ended = {
        each.pk: each.submission
        for each in later.in_force()
        if each.submission
        and each.layer in each.submission.failing
        and ledger.now <= ledger.settled_at(each.submission)
    }
    Acceptance.objects.filter(pk__in=ended).update(withdrawn_at=ledger.now)
    return list(ended.values())

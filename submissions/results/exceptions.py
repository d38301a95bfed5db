"""Asking for exceptions, deciding and withdrawing them. Nothing is deleted: who, when and why are kept."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import BooleanField, Count, Exists, ExpressionWrapper, Max, Min, Q, QuerySet
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.log import record
from portal.mail.notify import notify
from portal.tenancy import people
from portal.tenancy.models import Agency
from portal.tenancy.permissions import is_staff
from submissions.decisions.making import WayBack, deciding
from submissions.decisions.parts import Draft
from submissions.decisions.rows import Rows
from submissions.decisions.subjects import EXCEPTIONS, Subject
from submissions.results.models import Finding, FindingException, FindingExceptionQuerySet
from submissions.results.statements import execute
from submissions.results.verdicts import Summary, rescored
from submissions.uploads.models import Upload

Exceptions = FindingExceptionQuerySet
Status = FindingException.Status

MOST_AT_ONCE = 5_000
MOST_TEXT = 2_000
NEVER_EXCEPTED = ("layer-missing", "layer-unusable")
"""They mean that the layer went unchecked, and an exception would pass it unseen."""
_DECIDED_FIELDS = (
    *("approved", "decided_by", "decided_at", "decision_note", "expires_at"),
    *("withdrawn_by", "withdrawn_at", "withdrawal_note"),
)


def open_to_request(findings: QuerySet[Finding]) -> QuerySet[Finding]:
    return findings.filter(Q(status=Finding.Status.OPEN)).exclude(check_id__in=NEVER_EXCEPTED)


@transaction.atomic
def request_exceptions(
    upload: Upload, findings: QuerySet[Finding], user: User, reason: str, now: datetime | None = None
) -> Exceptions:
    """Ask not to count these findings, from `Finding.objects.of`. Those excepted or asked for already are left out."""
    now = now or timezone.now()
    agency = _locked(upload.agency_id, Agency.objects.editable_by(user), "Your role cannot ask for exceptions.")
    reason = _required(reason, "reason", "Say why the data is correct as it is.")
    wanted = open_to_request(findings).filter(upload=upload)
    ids = list(wanted.values_list("pk", flat=True)[: MOST_AT_ONCE + 1])
    if not ids:
        raise ValidationError(
            "There is nothing to ask for: these findings have an exception or a request already, "
            "or are about a layer that could not be checked."
        )
    if len(ids) > MOST_AT_ONCE:
        raise ValidationError(f"One request can hold {MOST_AT_ONCE:,} findings. Narrow the filter and ask again.")
    batch = uuid.uuid4()
    execute("request_exceptions", agency=agency.pk, batch=batch, reason=reason, user=user.pk, now=now, findings=ids)
    what = counted(len(ids))
    record(user, "exception-requested", agency.region, f"Asked for {what}: {reason}", agency, now=now)
    notify(
        [member for member in people.staff(agency.region) if member != user],
        "exceptions",
        f"{agency} asks for {what}",
        f"{user} of {agency} asks for {what}. The reason:\n\n{reason}",
        link=_page(batch),
        now=now,
    )
    return FindingException.objects.filter(batch=batch)


def approve(
    exceptions: Exceptions, user: User, note: str = "", last_day: date | None = None, now: datetime | None = None
) -> int:
    """Approve those that are waiting. They hold through `last_day` in the region's time zone, or for good."""
    return _decide(exceptions, user, Status.APPROVED, note.strip(), last_day, now or timezone.now())


def refuse(exceptions: Exceptions, user: User, note: str, now: datetime | None = None) -> int:
    note = _required(note, "note", "Tell the county why, so that it knows what to do next.")
    return _decide(exceptions, user, Status.REFUSED, note, None, now or timezone.now())


def withdraw(exceptions: Exceptions, user: User, note: str, now: datetime | None = None) -> int:
    """End those that are waiting or in force. Their findings count again."""
    agency, batch = _owner(exceptions, Agency.objects.editable_by(user), "Your role cannot withdraw exceptions.")
    note = _required(note, "note", "Say why it is withdrawn.")
    with _deciding(agency, batch, user, Status.WITHDRAWN, now) as draft:
        live = exceptions.waiting() | exceptions.in_force(draft.now)
        if not (count := live.update(withdrawn_by=user, withdrawn_at=draft.now, withdrawal_note=note)):
            raise ValidationError("These have ended already.")
        _announce(draft, user, f"{counted(count)} withdrawn", note)
    return count


def _decide(exceptions: Exceptions, user: User, outcome: str, note: str, last_day: date | None, now: datetime) -> int:
    agency, batch = _owner(exceptions, Agency.objects.managed_by(user), "Only region staff decide on exceptions.")
    expires_at = None
    if last_day:
        if not now.astimezone(agency.region.zone).date() <= last_day < date(now.year + 100, 1, 1):
            raise ValidationError(
                {"last_day": "Choose today or a later day. Leave it empty for an exception that does not expire."}
            )
        expires_at = datetime.combine(last_day + timedelta(days=1), time(), agency.region.zone)
    with _deciding(agency, batch, user, outcome, now) as draft:
        decision = {"decided_by": user, "decided_at": now, "decision_note": note, "expires_at": expires_at}
        if not (count := exceptions.waiting().update(approved=outcome == Status.APPROVED, **decision)):
            raise ValidationError("These have been decided or withdrawn already.")
        if last_day:
            note = f"Through {last_day:%B} {last_day.day}, {last_day.year}. {note}".strip()
        _announce(draft, user, f"{counted(count)} {outcome}", note)
    return count


def subject_of(agency: Agency, batch: uuid.UUID) -> Subject:
    return Subject.of(agency, f"{EXCEPTIONS}/{batch}")


@contextmanager
def _deciding(agency: Agency, batch: uuid.UUID, user: User, outcome: str, now: datetime | None) -> Iterator[Draft]:
    """A county can take back its own withdrawal, but not staff's."""
    writes = [Rows(agency.exceptions.filter(batch=batch), _DECIDED_FIELDS)]
    way_back = WayBack.STAFF if is_staff(user, agency.region) else WayBack.COUNTY
    with deciding(subject_of(agency, batch), user, f"exception-{outcome}", writes, now, way_back) as draft:
        draft.link, draft.mail_topic = _page(batch), "exceptions"
        yield draft


def _announce(draft: Draft, user: User, headline: str, note: str) -> None:
    draft.summary = f"{headline}. {note}".strip()
    draft.notice = (headline, f"{headline} by {user}.\n\n{note}")


def requests(exceptions: Exceptions) -> QuerySet[Any]:
    """Exceptions from `with_status`, as one row for each request and status."""
    return exceptions.values("batch", "status", "agency__name", "agency__slug", "reason", "requested_at").annotate(
        count=Count("id"),
        critical=Count("id", filter=Q(severity="critical")),
        checks=Count("check_id", distinct=True),
        first_check=Min("check_id"),
        first_label=Min("label"),
        requester=Min("requested_by__username"),
        ends=Max("expires_at"),
    )


def verdict_if_approved(upload: Upload, exceptions: Exceptions) -> Summary:
    asked = exceptions.waiting().for_outer_finding()
    excepted = ExpressionWrapper(Q(status=Finding.Status.EXCEPTED) | Q(Exists(asked)), BooleanField())
    return rescored(upload, Finding.objects.of(upload).annotate(excepted=excepted))


def _owner(exceptions: Exceptions, allowed: QuerySet[Agency], refusal: str) -> tuple[Agency, uuid.UUID]:
    owners = list(exceptions.order_by().values_list("agency", "batch").distinct()[:2])
    if len(owners) != 1:
        raise ValidationError("Choose at least one exception, and all from one request.")
    agency_id, batch = owners[0]
    if not (agency := allowed.filter(pk=agency_id).first()):
        raise PermissionDenied(refusal)
    return agency, batch


def _locked(agency_id: int, allowed: QuerySet[Agency], refusal: str) -> Agency:
    """Takes the county's turn, so that a double click asks once."""
    agency = allowed.select_for_update(no_key=True).filter(pk=agency_id).first()
    if agency is None:
        raise PermissionDenied(refusal)
    return agency


def _required(text: str, field: str, refusal: str) -> str:
    if not text.strip():
        raise ValidationError({field: refusal})
    return text.strip()


def counted(count: int) -> str:
    return f"{count:,} exception{pluralize(count)}"


def _page(batch: uuid.UUID) -> str:
    return reverse("results:exception-request", args=[batch])

"""Approving change requests, sending them, and following them through later extracts."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.template.defaultfilters import pluralize
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.log import record
from portal.tenancy.models import Agency
from portal.tenancy.permissions import require_editor
from qc.intake.telephones import PHONE_MARKER
from qc.streets import abbreviate
from submissions.ali import sorting
from submissions.ali.models import ChangeRequest
from submissions.ali.records import FIELDS, MATCH_CHECKS, Extract, Record, Values, agrees
from submissions.discrepancies.models import Event
from submissions.discrepancies.privacy import masked
from submissions.discrepancies.timeline import step
from submissions.locator import parsing
from submissions.locator.names import Names
from submissions.releases.datasets import Dataset
from submissions.uploads.models import Upload

Status = ChangeRequest.Status
CHANGED_MEANWHILE = "These mismatches have changed, or already have change requests. Look at the list again."


def _take_turn(agency: Agency, user: User) -> None:
    require_editor(user, agency)
    Agency.objects.select_for_update(no_key=True).get(pk=agency.pk)


def _changes(old: Values, proposed: Values) -> dict[str, str]:
    """The proposed values that differ. A lone hyphen empties a field."""
    if unknown := set(proposed) - set(FIELDS):
        raise ValidationError(f"A record has no {min(unknown)}. Use {', '.join(FIELDS)}.")
    tidied = {key: " ".join(text.upper().split()) for key, text in proposed.items() if text.strip()}
    if any(masked(text) != text or PHONE_MARKER.upper() in text for text in tidied.values()):
        raise ValidationError("That looks like a telephone number, which does not belong in an address.")
    for key in ("number", "esn"):
        if key in tidied and not (tidied[key].isascii() and tidied[key].isdigit()):
            raise ValidationError({key: "Use digits only."})
    wanted = {key: "" if text == "-" else text for key, text in tidied.items()}
    if not (new := {key: text for key, text in wanted.items() if not agrees(old, {key: text})}):
        raise ValidationError("Enter a value that differs from the record’s.")
    return new


@transaction.atomic
def approve_mismatch(
    agency: Agency,
    user: User,
    key: str,
    new: Values | None = None,
    records: Collection[int] | None = None,
    now: datetime | None = None,
) -> list[ChangeRequest]:
    """Makes a request for each of the mismatch's records, or for those chosen. Without `new` it has the map's value."""
    _take_turn(agency, user)
    return _approve(agency, user, sorting.by_key(agency).get(key), new, records, now or timezone.now())


@transaction.atomic
def approve_mismatches(agency: Agency, user: User, keys: Collection[str], now: datetime | None = None) -> None:
    """Each with the map's value."""
    _take_turn(agency, user)
    found = sorting.by_key(agency)
    for key in keys:
        _approve(agency, user, found.get(key), None, None, now or timezone.now())


def _approve(
    agency: Agency,
    user: User,
    found: sorting.Mismatch | None,
    new: Values | None,
    records: Collection[int] | None,
    now: datetime,
) -> list[ChangeRequest]:
    if not found or not set(records or ()) <= {each.object_id for each in found.records}:
        raise ValidationError(CHANGED_MEANWHILE)
    chosen = [each for each in found.records if records is None or each.object_id in records]
    if not chosen:
        raise ValidationError("Choose at least one record.")
    proposed = found.new if new is None else new
    if proposed.get("number", "").strip() and len({each.values["number"] for each in chosen}) > 1:
        raise ValidationError(
            {"number": "These records have different house numbers. Choose records that share one address."}
        )
    made = [
        ChangeRequest(
            agency=agency, line=each.line, old=each.values, new=_changes(each.values, proposed), created_at=now
        )
        for each in chosen
    ]
    extract = None if all(each.line for each in made) else Extract.latest(agency)
    for each in made:
        each.already_there = len(extract.at(each.old | each.new)) if extract else 0
        each.reason = (
            found.evidence if each.new == found.new else "Only the county’s coordinator can enter these values."
        )
        each.status, each.approved_by, each.approved_at = Status.APPROVED, user, now
    record(
        user,
        "ali-approved",
        agency.region,
        f"Approved {len(made)} ALI change request{pluralize(len(made))} on {found.street}",
        agency,
        now=now,
    )
    return ChangeRequest.objects.bulk_create(made)


def _the_record(extract: Extract | None, address: str, last_digits: str) -> Record:
    if not extract:
        raise ValidationError(
            {"address": "Upload the county’s whole ALI extract first, so that the record can be found."}
        )
    typed = parsing.address(address, Names(Dataset.of_upload(extract.upload)).known)
    wanted = {"number": str(typed.number or ""), "number_suffix": typed.suffix, "street": typed.street}
    wanted |= {"number_prefix": typed.prefix} if typed.prefix else {}
    wanted |= {key: text for key, text in typed.localities.items() if key == "community"}
    if not extract.has_street(typed.street):
        wanted["street"] = extract.spelling_of(typed.street)
    found = [each for each in extract.at(wanted) if each.telephone.endswith(last_digits)]
    if not found:
        raise ValidationError(
            {"address": "The latest extract has no such record. Type it as the ALI screen showed it."}
        )
    if len({(each.line, *each.values.values()) for each in found}) > 1:
        raise ValidationError(
            {"last_digits": f"{len(found)} records have this address. Say which, or add the community."}
        )
    return found[0]


@transaction.atomic
def approve_draft(
    request: ChangeRequest,
    user: User,
    new: Values,
    address: str = "",
    last_digits: str = "",
    now: datetime | None = None,
) -> None:
    """`address` finds the record that is wrong. With none, a record is to be added."""
    _take_turn(request.agency, user)
    request.refresh_from_db()
    if request.status != Status.DRAFT:
        raise ValidationError("This request has been approved or closed already.")
    extract = Extract.latest(request.agency)
    found = _the_record(extract, address, last_digits) if address.strip() else None
    changes = _changes(found.values if found else {}, new)
    if not found and not {"number", "street"} <= set(changes):
        raise ValidationError("For a record that is missing, give at least its house number and its street.")
    if "street" in changes and extract and not extract.has_street(changes["street"]):
        changes["street"] = abbreviate(changes["street"])
    request.line, request.old, request.new = found.line if found else "", found.values if found else {}, changes
    request.already_there = len(extract.at(request.old | changes)) if extract else 0
    request.status, request.approved_by, request.approved_at = Status.APPROVED, user, now or timezone.now()
    request.save()
    record(
        user,
        "ali-approved",
        request.agency.region,
        f"Approved ALI change request {request.pk}",
        request.agency,
        now=now,
    )


@transaction.atomic
def mark_sent(agency: Agency, user: User, now: datetime | None = None) -> int:
    """Only those that a workbook has held: one approved since the download has not been sent."""
    _take_turn(agency, user)
    now = now or timezone.now()
    if not (sent := list(agency.change_requests.filter(status=Status.APPROVED).exclude(downloaded_at=None))):
        raise ValidationError("Download the workbook and send it first.")
    agency.change_requests.filter(pk__in=[each.pk for each in sent]).update(status=Status.SENT, sent_at=now)
    for each in sent:
        _tell_reporter(each, "a correction was sent to the telephone company", user, now)
    said = f"Marked {len(sent)} ALI change request{pluralize(len(sent))} as sent"
    record(user, "ali-sent", agency.region, said, agency, now=now)
    return len(sent)


@transaction.atomic
def close(request: ChangeRequest, user: User, note: str = "", now: datetime | None = None) -> None:
    """If its record still does not match, it is listed again."""
    _take_turn(request.agency, user)
    request.refresh_from_db()
    if request.ended_at:
        raise ValidationError("This request has ended already.")
    if request.discrepancy_id and not note.strip():
        raise ValidationError({"note": "Tell the reporter why it is closed."})
    request.note = masked(note.strip())
    _end(request, Status.WITHDRAWN, user, now or timezone.now())
    record(
        user, "ali-closed", request.agency.region, f"Closed ALI change request {request.pk}", request.agency, now=now
    )


def follow_upload(upload: Upload, now: datetime) -> None:
    """Only a whole extract that was sent after a request was approved says anything of it."""
    waiting = upload.agency.change_requests.filter(ended_at=None).exclude(approved_at=None)
    extract = Extract.latest(upload.agency) if waiting.exists() else None
    if not extract or extract.upload != upload:
        return
    requests = list(waiting.filter(approved_at__lte=extract.sent_at))
    by_line: dict[str, list[Record]] = defaultdict(list)
    for each in extract.on_lines(request.line for request in requests):
        by_line[each.line].append(each)
    unmatched = set(upload.findings.filter(check_id__in=MATCH_CHECKS).values_list("object_id", flat=True))
    for request in requests:
        outcome = _outcome(request, by_line[request.line], extract, unmatched)
        if outcome == request.status:
            request.still_wrong_at = extract.sent_at
            request.save(update_fields=["still_wrong_at"])
        elif outcome:
            _end(request, Status(outcome), None, now)


def _outcome(request: ChangeRequest, own: Sequence[Record], extract: Extract, unmatched: set[int | None]) -> str | None:
    """Its own status if it is still wrong, and None if the extract cannot tell. `own` have its telephone number."""
    if extract.lacks & set(request.new):
        return None
    old, wanted = (
        {key: text for key, text in values.items() if key not in extract.lacks}
        for values in (request.old, request.old | request.new)
    )
    if own:
        if any(agrees(each.values, old) for each in own):
            return request.status
        # The provider may put a mismatch right in its own way. What a call taker reported may have matched all along.
        matches = (
            not request.discrepancy_id and not extract.lacks and all(each.object_id not in unmatched for each in own)
        )
        return Status.CORRECTED if matches or any(agrees(each.values, wanted) for each in own) else request.status
    if old and any(not each.line for each in extract.at(old)):
        return request.status
    if request.line:
        return Status.GONE if extract.has_telephones else None
    # With no number to go by, only one more record at the proposed address shows the change.
    if len(extract.at(wanted)) > request.already_there:
        return None if extract.lacks else Status.CORRECTED
    return Status.GONE if old and not extract.at(old) else request.status


def _end(request: ChangeRequest, status: Status, user: User | None, now: datetime) -> None:
    request.status, request.ended_at = status, now
    request.save()
    words = {
        Status.CORRECTED: "it is corrected in the latest extract",
        Status.GONE: "the record has changed or is gone in the latest extract",
        Status.WITHDRAWN: "the county has closed its request",
    }
    _tell_reporter(request, words[status], user, now)


def _tell_reporter(request: ChangeRequest, what: str, user: User | None, now: datetime) -> None:
    if request.discrepancy:
        step(request.discrepancy, Event.Kind.RECORD, user, now, detail=what, note=request.note)

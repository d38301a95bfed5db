"""Adding a duty, giving its evidence, and confirming it."""

import secrets
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, timedelta

from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import transaction
from django.http import FileResponse, Http404
from django.urls import reverse
from django.utils import timezone

from portal.accounts.models import User, Visitor
from portal.audit.log import record
from portal.tenancy.models import Agency, Region
from portal.tenancy.people import coordinators
from portal.tenancy.permissions import require_editor, require_staff
from submissions.calendar.months import long_date
from submissions.calendar.windows import RegionCalendar
from submissions.decisions.making import WayBack, deciding
from submissions.decisions.rows import Rows
from submissions.decisions.subjects import DUTIES, DUTY_RULES, Subject
from submissions.duties import schedule
from submissions.duties.models import MONTHS_APART, DutyRule, Evidence, Needs, When
from submissions.grading.standing import Ledger
from submissions.notices import tell_county, tell_staff
from submissions.uploads import files

MOST_BYTES = 50 * 1024 * 1024
LATEST_NOTICE = timedelta(days=120)
STAFF_WHEN = (When.ONCE, *MONTHS_APART)
STAFF_NEEDS = (Needs.CHECK, Needs.NOTE, Needs.FILE)


def page_of(agency: Agency) -> str:
    return reverse("duties:county", args=[agency.slug])


@contextmanager
def _attaching(row: DutyRule | Evidence, file: File | None) -> Iterator[None]:
    """A transaction in which the row has the file. If it fails, the file is taken back."""
    if file is not None and not 0 < (file.size or 0) <= MOST_BYTES:
        raise ValidationError({"file": f"Choose a file that is not empty, up to {MOST_BYTES // 1024**2} MB."})
    try:
        with files.all_or_nothing(f"duties/{uuid.uuid4()}") as folder, transaction.atomic():
            if file is not None:
                row.file, row.file_name = folder.put("file", file), files.display_name(file)
            yield
    except files.StorageUnavailable as error:
        raise ValidationError({"file": str(error)}) from error


def _require_near(day: date, today: date, before: timedelta) -> None:
    """A slip in the year would put it where no page shows it."""
    if not today - before <= day <= today + schedule.AHEAD * 2:
        raise ValidationError(f"Check the date: it reads {long_date(day)}.")


def add(
    region: Region,
    user: User | None,
    due: date,
    title: str = "",
    text: str = "",
    *,
    kind: str = "",
    when: str = When.ONCE,
    needs: str = Needs.CHECK,
    agencies: Sequence[Agency] = (),
    file: File | None = None,
    now: datetime | None = None,
) -> DutyRule:
    """With `kind` it announces one of the profile's duties, such as a meeting. With no user the portal does."""
    if user:
        require_staff(user, region)
    now, calendar = now or timezone.now(), RegionCalendar(region)
    if due < calendar.day_of(now):
        raise ValidationError({"due": "That day has passed, so every county would be overdue at once."})
    _require_near(due, calendar.day_of(now), timedelta())
    if any(each.region_id != region.pk for each in agencies):
        raise ValidationError({"agencies": f"Choose counties of {region}."})
    rule = DutyRule(region=region, title=title.strip(), text=text.strip(), when=when, needs=needs, due=due)
    if kind:
        if not (terms := schedule.rules_of(region).get(kind)) or terms.when != When.ANNOUNCED:
            raise ValidationError({"kind": "The region's profile has no such duty to announce."})
        rule.kind, rule.clause, rule.needs, rule.when = kind, terms.clause, terms.needs, When.ONCE
        rule.title = ": ".join(filter(None, [terms.title, rule.title]))[:200]
        rule.text = "\n\n".join(filter(None, [rule.text, terms.text]))
    if not rule.title:
        raise ValidationError({"title": "Say what the counties are to do."})
    rule.key, rule.created_by, rule.created_at = f"duty-{secrets.token_hex(4)}", user, now
    with _attaching(rule, file):
        rule.save()
        rule.agencies.set(agencies)
        record(user, "duty-added", region, f"Added the duty “{rule}”, due {due}", now=now)
        body = "\n\n".join(filter(None, [rule.text, f"It is due by {long_date(due)}."]))
        for agency in agencies or region.agencies.all():
            tell_county(agency, rule.title, body, link=page_of(agency), now=now, topic="duties")
    return rule


def end(region: Region, user: User, key: str, now: datetime | None = None) -> None:
    """Nothing more falls due. A duty with one date is called off altogether. Evidence stays."""
    require_staff(user, region)
    with deciding(
        Subject(region, DUTY_RULES), user, "duty-ended", [Rows(region.duty_rules.filter(key=key))], now
    ) as draft:
        if not (rule := schedule.rules_of(region).get(key)) or rule.ended_on:
            raise ValidationError("There is no such duty, or it has ended already.")
        ended_on = rule.due if rule.when == When.ONCE else RegionCalendar(region).day_of(draft.now)
        region.duty_rules.update_or_create(key=key, defaults={"ended_on": ended_on, "title": rule.title})
        draft.summary, draft.link = f"Ended the duty “{rule}”", reverse("duties:region", args=[region.slug])


def give(
    agency: Agency,
    user: User,
    key: str,
    day: date,
    note: str = "",
    file: File | None = None,
    now: datetime | None = None,
) -> Evidence:
    """`day` is when the duty is due or, for a notice, when its event takes place."""
    require_editor(user, agency)
    ledger, rule = Ledger([agency], now), schedule.rules_of(agency.region).get(key)
    _require_near(
        day, ledger.calendar.day_of(ledger.now), LATEST_NOTICE if rule and rule.when == When.NOTICE else schedule.BEHIND
    )
    if not rule or rule.needs == Needs.SEEN or (rule.when == When.NOTICE and rule.ended_on):
        raise ValidationError("There is no such duty to give evidence for.")
    if rule.needs == Needs.FILE and file is None:
        raise ValidationError({"file": "This duty needs a file."})
    if rule.needs == Needs.NOTE and file is None and not note.strip():
        raise ValidationError({"note": "This duty needs a note or a file."})
    due = day - timedelta(days=rule.days_before)
    evidence = Evidence(agency=agency, key=key, due=due, note=note.strip(), given_by=user, given_at=ledger.now)
    with _attaching(evidence, file):
        Agency.objects.select_for_update(no_key=True).get(pk=agency.pk)  # A double click takes turns.
        if rule.when == When.NOTICE:
            evidence.note = f"For {long_date(day)}. {evidence.note}".strip()
            if (
                agency.duty_evidence.standing()
                .filter(key=key, note=evidence.note, file_name=evidence.file_name)
                .exists()
            ):
                raise ValidationError("That notice is recorded already.")
            tell_staff(agency, rule.title, evidence.note, link=page_of(agency), now=ledger.now, topic="duties")
        elif not any(each.key == key and not each.evidence for each in schedule.occurrences(ledger, due, due)):
            raise ValidationError(f"That duty is not due on {long_date(due)}, or it has its evidence already.")
        evidence.save()
        record(user, "duty-done", agency.region, f"Gave evidence for “{rule}”, due {due}", agency, now=now)
    return evidence


def note_seen(agency: Agency, key: str, due: date, note: str, user: User, now: datetime) -> Evidence:
    """What the portal has seen for itself needs no confirming."""
    return agency.duty_evidence.create(key=key, due=due, note=note, given_by=user, given_at=now, confirmed_at=now)


def note_boundaries_downloaded(
    region: Region, user: Visitor, agency: Agency | None = None, now: datetime | None = None
) -> None:
    """Only a county's own coordinator meets its duty. With no agency, it was the whole region's file."""
    for county in [agency] if agency else Agency.objects.editable_by(user).filter(region=region):
        if isinstance(user, User) and coordinators(county).contains(user):
            ledger = Ledger([county], now)
            today = ledger.calendar.day_of(ledger.now)
            coming = schedule.occurrences(ledger, today, today + schedule.SOON)
            for each in coming:
                if each.key == schedule.BOUNDARIES and not each.evidence and each.due.month == today.month:
                    note_seen(county, each.key, each.due, "", user, ledger.now)


def subject_of(evidence: Evidence) -> Subject:
    return Subject.of(evidence.agency, f"{DUTIES}/{evidence.pk}/")


def confirm(evidence: Evidence, user: User, now: datetime | None = None) -> None:
    require_staff(user, evidence.agency.region)
    row = Evidence.objects.filter(pk=evidence.pk)
    with deciding(subject_of(evidence), user, "duty-confirmed", [Rows(row)], now) as draft:
        if not row.standing().filter(confirmed_at=None).update(confirmed_by=user, confirmed_at=draft.now):
            raise ValidationError("This has been confirmed or returned already.")
        draft.summary, draft.link = f"Confirmed “{_title(evidence)}”", page_of(evidence.agency)


def take_back(evidence: Evidence, user: User, reason: str = "", now: datetime | None = None) -> None:
    """The duty is to do again, and the evidence is kept. Once it is confirmed, only staff can do this."""
    agency, title, reason = evidence.agency, _title(evidence), reason.strip()
    is_own = coordinators(agency).contains(user)
    row, way_back = Evidence.objects.filter(pk=evidence.pk), WayBack.COUNTY if is_own else WayBack.STAFF
    with deciding(subject_of(evidence), user, "duty-taken-back", [Rows(row)], now, way_back) as draft:
        evidence.refresh_from_db()
        require_staff(user, agency.region) if evidence.confirmed_at else require_editor(user, agency)
        if evidence.confirmed_at and not evidence.confirmed_by_id:
            raise ValidationError("The portal saw this itself.")
        if not is_own and not reason:
            raise ValidationError({"reason": "Tell the county what is missing."})
        if not row.standing().update(returned_by=user, returned_at=draft.now, return_reason=reason):
            raise ValidationError("This has been returned already.")
        draft.summary = f"{'Took back' if is_own else 'Returned'} the evidence for “{title}”. {reason}".strip()
        draft.link, draft.mail_topic = page_of(agency), "duties"
        draft.notice = None if is_own else (f"evidence for “{title}” was returned", reason)


def _title(evidence: Evidence) -> str:
    return str(schedule.rules_of(evidence.agency.region).get(evidence.key, evidence.key))


def download(row: DutyRule | Evidence, user: User) -> FileResponse:
    if not row.file:
        raise Http404("It has no file.")
    region, agency = (row.region, None) if isinstance(row, DutyRule) else (row.agency.region, row.agency)
    record(user, "download", region, f"Downloaded {row.file_name}", agency)
    return files.attachment(row.file, row.file_name)

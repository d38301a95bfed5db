"""Takes any decision back, by putting back the rows that it wrote. Undoing is a decision too, and is tried like one."""

from datetime import date, datetime

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction

from portal.accounts.models import User, Visitor
from portal.tenancy.permissions import is_staff, may_edit, require_editor, require_staff
from submissions.decisions import rows, trying
from submissions.decisions.making import WayBack, deciding
from submissions.decisions.models import Decision
from submissions.decisions.subjects import Subject
from submissions.notices import tell_staff

_CHANGED_SINCE = "This decision cannot be taken back, because the same record has changed since."


def subject_of(decision: Decision) -> Subject:
    return Subject(decision.region, decision.topic, decision.agency)


def may_take_back(user: Visitor, decision: Decision) -> bool:
    if not decision.can_be_undone or decision.is_taken_back:
        return False
    if decision.way_back == WayBack.COUNTY and decision.agency:
        return may_edit(user, decision.agency)
    return is_staff(user, decision.region)


def take_back(decision: Decision, user: User, reason: str, now: datetime | None = None) -> None:
    if decision.way_back == WayBack.COUNTY and decision.agency:
        require_editor(user, decision.agency)
    else:
        require_staff(user, decision.region)
    if not reason.strip():
        raise ValidationError({"reason": "Say why you are taking this decision back."})
    is_by_county = not is_staff(user, decision.region)
    with deciding(subject_of(decision), user, "decision-taken-back", now=now, way_back=WayBack.NONE) as draft:
        _require_a_way_back(decision)
        _put_back(decision)
        draft.undoes, draft.link, draft.is_by_county = decision, decision.link, is_by_county
        draft.months = {date.fromisoformat(month) for month in decision.months}
        draft.summary = f"Took back “{decision}” Reason: {reason.strip()}"
        draft.notice = ("a decision was taken back", f"{user} has taken this back: {decision}\n\nReason: {reason}")
        if is_by_county and decision.agency:
            tell_staff(decision.agency, *draft.notice, link=draft.link, now=draft.now)


def obstacle(decision: Decision, user: User) -> str:
    """Why the user could not take it back now, found by trying."""
    try:
        trying.attempt(subject_of(decision), lambda: take_back(decision, user, "A trial."), asks=trying.always)
    except ValidationError as refusal:
        return refusal.messages[0]
    return ""


def _require_a_way_back(decision: Decision) -> None:
    if not decision.can_be_undone:
        raise ValidationError(f"{decision.get_way_back_display()}.")
    if Decision.objects.filter(undoes=decision).exists():
        raise ValidationError("This has been taken back already.")
    own_rows = rows.touched(decision.changed_facts)
    later = Decision.objects.standing().filter(region=decision.region_id, pk__gt=decision.pk)
    for each in later.filter(agency=decision.agency_id).only("summary", "changed_facts"):
        if own_rows & rows.touched(each.changed_facts):
            raise ValidationError(f"A later decision changed the same record. Take that back first: {each}")
    # A row that the decision added goes, whatever the portal has noted in it since.
    if not all(rows.is_as_left(change) for change in decision.changed_facts if change["before"] is not None):
        raise ValidationError(_CHANGED_SINCE)


def _put_back(decision: Decision) -> None:
    """Results that have changed again since are left, and are worked out afresh from the facts."""
    results = decision.changed_results if all(map(rows.is_as_left, decision.changed_results)) else []
    try:
        with transaction.atomic():
            rows.put_back(decision.changed_facts)
            rows.put_back(results)
    except IntegrityError:
        raise ValidationError(f"{_CHANGED_SINCE} Take back the later decisions first.") from None

from submissions.duties import schedule
from submissions.duties.models import Needs
from submissions.grading.standing import Ledger
from submissions.notices import tell_county, tell_staff
from submissions.windows.reminders import STALE

NOTICE_DAYS = 5


def send_reminders(ledger: Ledger) -> None:
    """Once five business days before a duty is due, and once when it is overdue, then to region staff as well."""
    for each in schedule.occurrences(ledger, *(ledger.calendar.day_of(ledger.now + span) for span in (-STALE, STALE))):
        deadline = ledger.calendar.deadline_text(each.due_at)
        if each.state == "open" and ledger.calendar.is_near(each.due_at, ledger.now, NOTICE_DAYS):
            subject, body, told = f"due soon: {each.title}", f"It is due by {deadline}.", [tell_county]
        elif each.state == "missed":
            subject, body = f"overdue: {each.title}", f"It was due by {deadline}."
            told = [tell_county] if each.rule.needs == Needs.SEEN else [tell_county, tell_staff]
        else:
            continue
        once = f"duty:{each.agency.pk}:{each.key}:{each.due}:{each.state}"
        for tell in told:
            text, link = f"{each.rule.text}\n\n{body}", each.get_absolute_url()
            tell(each.agency, subject, text, link=link, once=once, now=ledger.now, topic="duties")

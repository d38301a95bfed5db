from portal.tenancy import people
from submissions.calendar.months import days_text
from submissions.discrepancies.timeline import handlers, tell
from submissions.grading.standing import Ledger


def send_reminders(ledger: Ledger) -> None:
    """Once on the day that a report is due, and once when it is overdue, then to region staff as well."""
    calendar, now = ledger.calendar, ledger.now
    for each in calendar.region.discrepancies.unresolved().filter(due_at__lte=calendar.end_of(calendar.day_of(now))):
        overdue = each.due_at < now
        headline, staff = ("Overdue", list(people.staff(each.region))) if overdue else ("Due today", [])
        tell(each, handlers(each) + staff, headline, now, once=f"discrepancy:{each.pk}:{each.due_at:%F}:{overdue}")
    for each in calendar.region.discrepancies.urgent():
        if (deadline := each.acknowledge_by) and deadline < now:
            told = [*handlers(each), *people.staff(each.region)]
            headline = (
                f"Not acknowledged within {days_text(calendar.deadlines.acknowledge_business_days, 'business day')}"
            )
            tell(each, told, headline, now, once=f"discrepancy:{each.pk}:{deadline:%F}:unacknowledged")

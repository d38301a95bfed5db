"""A region's calendar as iCalendar."""

from datetime import date
from urllib.parse import urlsplit

import icalendar
from django.conf import settings
from django.utils import timezone

from portal.accounts.models import User
from portal.mail.notify import absolute_url
from portal.tenancy.models import Agency, Region
from submissions.calendar.models import Extension
from submissions.calendar.months import add_months, months_between, quarter_name, quarter_of
from submissions.calendar.rule import DAY
from submissions.calendar.windows import RegionCalendar
from submissions.duties.schedule import occurrences
from submissions.grading.standing import Ledger

MONTHS_BACK, MONTHS_AHEAD = 3, 12


def calendar_feed(user: User, region: Region) -> bytes:
    calendar, now = RegionCalendar(region), timezone.now()
    feed = icalendar.Calendar()
    feed.add("prodid", "-//NG911 QC Portal//Submission calendar//EN")
    feed.add("version", "2.0")
    feed.add("x-wr-calname", f"{region} 9-1-1 GIS")

    def add(key: str, summary: str, first: date, last: date | None = None, description: str = "") -> None:
        event = icalendar.Event()
        event.add("uid", f"{region.slug}-{key}@{urlsplit(settings.SITE_URL).hostname}")
        event.add("dtstamp", now)
        event.add("summary", summary)
        event.add("dtstart", first)
        event.add("dtend", (last or first) + DAY)
        event.add("transp", "TRANSPARENT")
        event.add("url", absolute_url("/"))
        if description:
            event.add("description", description)
        feed.add_component(event)

    today = calendar.day_of(now)
    months = months_between(add_months(today, -MONTHS_BACK), add_months(today, MONTHS_AHEAD))
    for month in months:
        window, key = calendar.window(month), f"{month:%Y-%m}"
        dates = window.dates
        by = f"Files must arrive by {calendar.deadline_text(window.closes_at)} ({region.time_zone})."
        add(f"{key}-window", f"Submission window for {month:%B}", dates.opens, dates.closes, by)
        if dates.correction_opens <= dates.correction_closes:
            add(
                f"{key}-corrections",
                f"Error correction for {month:%B}",
                dates.correction_opens,
                dates.correction_closes,
            )
        add(f"{key}-push", f"PSAP map update for {month:%B}", dates.push)
    for quarter in sorted({quarter_of(add_months(month, -3)) for month in months}):
        due = calendar.rule.quarterly_report_due(quarter)
        add(f"{quarter:%Y-%m}-quarterly", f"Quarterly report due for {quarter_name(quarter)}", due)
    granted = Extension.objects.filter(
        agency__in=Agency.objects.visible_to(user).filter(region=region), month__in=months
    )
    for (agency, month), extension in {
        (each.agency, each.month): each for each in granted.select_related("agency")
    }.items():
        key, dates = f"{month:%Y-%m}-{agency.slug}", calendar.window(month, extension).dates
        add(f"{key}-window", f"{agency}: extended window for {month:%B} closes", dates.closes)
        add(f"{key}-corrections", f"{agency}: extended corrections for {month:%B} close", dates.correction_closes)
    if agencies := list(Agency.objects.visible_to(user).filter(region=region)):
        owed = occurrences(Ledger(agencies, now, calendar), months[0], add_months(months[-1], 1) - DAY)
        for (key, due), duty in {(each.key, each.due): each for each in owed if each.rule.due}.items():
            add(f"{due}-{key}", duty.title, due, description=duty.rule.text)
    return bytes(feed.to_ical())

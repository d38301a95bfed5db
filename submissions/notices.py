"""Email about the monthly cycle."""

from datetime import date, datetime

from portal.mail.notify import notify
from portal.tenancy import people
from portal.tenancy.models import Agency


def tell_county(
    agency: Agency, subject: str, body: str, *, link: str, now: datetime, once: str = "", topic: str = "windows"
) -> None:
    notify(people.coordinators(agency), topic, f"{agency}: {subject}", body, link=link, once=once, now=now)


def tell_staff(
    agency: Agency, subject: str, body: str, *, link: str, now: datetime, once: str = "", topic: str = "windows"
) -> None:
    notify(people.staff(agency.region), topic, f"{agency}: {subject}", body, link=link, once=once, now=now)


def month_path(agency: Agency, month: date) -> str:
    return f"/counties/{agency.slug}/months/{month:%Y-%m}/"


def county_path(agency: Agency) -> str:
    return f"/counties/{agency.slug}/"

"""What a decision is about. A form is opened on one subject, and is out of date once that has a new decision."""

from dataclasses import dataclass
from datetime import date
from typing import Self

from portal.tenancy.models import Agency, Region
from submissions.decisions.models import Decision, DecisionQuerySet

GRADING, CALENDAR, SETTINGS, RELEASES, DUTIES = "grading", "calendar", "settings", "releases", "duties"
QUARTERS, REPORTS = "quarters", "reports"
EXCEPTIONS, DUTY_RULES = f"{GRADING}/exceptions", f"{DUTIES}/rules"
BEARING_ON_MONTHS = (GRADING, CALENDAR, SETTINGS)


@dataclass(frozen=True)
class Subject:
    region: Region
    topic: str
    """A topic takes in those below it: `grading` has `grading/exceptions/...` too."""
    agency: Agency | None = None
    """None for the whole region."""

    @classmethod
    def of(cls, agency: Agency, topic: str = GRADING) -> Self:
        return cls(agency.region, topic, agency)

    @classmethod
    def of_quarter(cls, agency: Agency, quarter: date) -> Self:
        return cls.of(agency, f"{QUARTERS}/{quarter:%Y-%m}")

    @classmethod
    def of_reports(cls, region: Region, month: date, agency: Agency | None = None) -> Self:
        return cls(region, f"{REPORTS}/{month:%Y-%m}", agency)

    def counties(self) -> list[Agency]:
        """As they are stored now, with their region."""
        counties = Agency.objects.filter(region=self.region).select_related("region")
        return list(counties.filter(pk=self.agency.pk) if self.agency else counties)

    def decisions(self) -> DecisionQuerySet:
        decisions = Decision.objects.filter(region=self.region, topic__startswith=self.topic)
        return decisions.filter(agency=self.agency) if self.agency else decisions

    def last_decision(self) -> int:
        return self.decisions().values_list("pk", flat=True).first() or 0

    def lock(self) -> None:
        """Until the transaction ends. Always the region first, and then its counties in one order."""
        counties = Agency.objects.filter(region=self.region).order_by("pk")
        if self.agency:
            counties = counties.filter(pk=self.agency.pk)
        else:
            Region.objects.select_for_update(no_key=True).get(pk=self.region.pk)
        list(counties.select_for_update(no_key=True).values_list("pk"))

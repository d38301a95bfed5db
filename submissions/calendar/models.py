"""A month is stored as the date of its first day."""

from django.db import models
from django.db.models import Q

from portal.tenancy.models import Agency, Region
from submissions.records import OfAgencyQuerySet, OfRegionQuerySet, actor


class CalendarSettings(models.Model):
    region = models.OneToOneField(Region, models.CASCADE, primary_key=True, related_name="+")
    close_of_business = models.TimeField(null=True, help_text="When a deadline's day ends. Empty means midnight.")

    objects = OfRegionQuerySet.as_manager()

    class Meta:
        db_table = "windows_calendarsettings"

    def __str__(self) -> str:
        return f"Calendar of {self.region}"


class HolidayEdit(models.Model):
    """A day off that the profile lacks, or one of the profile's holidays that is worked."""

    region = models.ForeignKey(Region, models.CASCADE, related_name="+")
    day = models.DateField()
    name = models.CharField(max_length=100, blank=True, help_text="Empty for a holiday that is worked.")

    objects = OfRegionQuerySet.as_manager()

    class Meta:
        db_table = "windows_holidayedit"
        constraints = (models.UniqueConstraint(fields=["region", "day"], name="one_edit_per_day"),)

    def __str__(self) -> str:
        return f"{self.day}: {self.name or 'worked'}"


class PublishedDates(models.Model):
    """Those dates of a month that staff set, in place of the rule's."""

    region = models.ForeignKey(Region, models.CASCADE, related_name="+")
    month = models.DateField()
    opens = models.DateField(null=True)
    closes = models.DateField(null=True)
    correction_closes = models.DateField(null=True)
    push = models.DateField(null=True)

    objects = OfRegionQuerySet.as_manager()

    class Meta:
        db_table = "windows_publisheddates"
        constraints = (models.UniqueConstraint(fields=["region", "month"], name="one_set_of_dates_per_month"),)

    def __str__(self) -> str:
        return f"Dates of {self.month:%B %Y}"


class QuarterlyDueDate(models.Model):
    region = models.ForeignKey(Region, models.CASCADE, related_name="+")
    quarter = models.DateField(help_text="Its first month.")
    due = models.DateField()

    objects = OfRegionQuerySet.as_manager()

    class Meta:
        db_table = "windows_quarterlyduedate"
        constraints = (models.UniqueConstraint(fields=["region", "quarter"], name="one_due_date_per_quarter"),)

    def __str__(self) -> str:
        return f"Quarterly report due {self.due}"


class Participation(models.Model):
    """A county owes nothing for the months before its first, or after its last."""

    goes_with_its_county = Q()

    agency = models.OneToOneField(Agency, models.CASCADE, primary_key=True, related_name="+")
    first_month = models.DateField()
    last_month = models.DateField(null=True, help_text="Empty unless the county is retired.")

    objects = OfAgencyQuerySet.as_manager()

    class Meta:
        db_table = "windows_participation"

    def __str__(self) -> str:
        return f"{self.agency} from {self.first_month:%B %Y}"


class Extension(models.Model):
    """Later deadlines for one county and month. The newest holds."""

    goes_with_its_county = Q()

    agency = models.ForeignKey(Agency, models.CASCADE, related_name="extensions")
    month = models.DateField()
    closes = models.DateField()
    correction_closes = models.DateField()
    reason = models.TextField()
    granted_by = actor()
    granted_at = models.DateTimeField()

    objects = OfAgencyQuerySet.as_manager()

    class Meta:
        db_table = "windows_extension"
        ordering = ("granted_at", "id")

    def __str__(self) -> str:
        return f"Extension for {self.agency}, {self.month:%B %Y}"


class ClosedWindow(models.Model):
    """The region's dates as they were when a county's month closed. Later edits of the calendar leave them alone."""

    goes_with_its_county = Q()

    agency = models.ForeignKey(Agency, models.CASCADE, related_name="+")
    month = models.DateField()
    opens = models.DateField()
    closes = models.DateField()
    correction_closes = models.DateField()
    push = models.DateField()
    close_of_business = models.TimeField(null=True)
    time_zone = models.CharField(max_length=64)

    objects = OfAgencyQuerySet.as_manager()

    class Meta:
        constraints = (models.UniqueConstraint(fields=["agency", "month"], name="one_closed_window_per_month"),)

    def __str__(self) -> str:
        return f"Window of {self.agency}, {self.month:%B %Y}"

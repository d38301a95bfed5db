"""These models are now in `calendar` and `grading`. No table changes."""

from django.db import migrations

MOVED = (
    "Acceptance",
    "BoundaryChange",
    "CalendarSettings",
    "Confirmation",
    "Extension",
    "HolidayEdit",
    "MonthlySubmission",
    "Participation",
    "PublishedDates",
    "QuarterlyDueDate",
    "Reopening",
    "SubmitRequest",
)


class Migration(migrations.Migration):
    dependencies = [("windows", "0004_confirmed_changes")]

    operations = [
        migrations.SeparateDatabaseAndState(state_operations=[migrations.DeleteModel(name) for name in MOVED])
    ]

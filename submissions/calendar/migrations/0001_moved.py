"""These models were in `windows`. No table changes."""

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("windows", "0005_moved"),
        ("tenancy", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="CalendarSettings",
                    fields=[
                        (
                            "region",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.CASCADE,
                                primary_key=True,
                                related_name="+",
                                serialize=False,
                                to="tenancy.region",
                            ),
                        ),
                        (
                            "close_of_business",
                            models.TimeField(help_text="When a deadline's day ends. Empty means midnight.", null=True),
                        ),
                    ],
                    options={
                        "db_table": "windows_calendarsettings",
                    },
                ),
                migrations.CreateModel(
                    name="Participation",
                    fields=[
                        (
                            "agency",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.CASCADE,
                                primary_key=True,
                                related_name="+",
                                serialize=False,
                                to="tenancy.agency",
                            ),
                        ),
                        ("first_month", models.DateField()),
                    ],
                    options={
                        "db_table": "windows_participation",
                    },
                ),
                migrations.CreateModel(
                    name="Extension",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("month", models.DateField()),
                        ("closes", models.DateField()),
                        ("correction_closes", models.DateField()),
                        ("reason", models.TextField()),
                        ("granted_at", models.DateTimeField()),
                        (
                            "agency",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="extensions",
                                to="tenancy.agency",
                            ),
                        ),
                        (
                            "granted_by",
                            models.ForeignKey(
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.SET_NULL,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                    ],
                    options={
                        "db_table": "windows_extension",
                        "ordering": ("granted_at", "id"),
                    },
                ),
                migrations.CreateModel(
                    name="HolidayEdit",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("day", models.DateField()),
                        (
                            "name",
                            models.CharField(
                                blank=True, help_text="Empty for a holiday that is worked.", max_length=100
                            ),
                        ),
                        (
                            "region",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="tenancy.region"
                            ),
                        ),
                    ],
                    options={
                        "db_table": "windows_holidayedit",
                        "constraints": [models.UniqueConstraint(fields=("region", "day"), name="one_edit_per_day")],
                    },
                ),
                migrations.CreateModel(
                    name="PublishedDates",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("month", models.DateField()),
                        ("opens", models.DateField(null=True)),
                        ("closes", models.DateField(null=True)),
                        ("correction_closes", models.DateField(null=True)),
                        ("push", models.DateField(null=True)),
                        (
                            "region",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="tenancy.region"
                            ),
                        ),
                    ],
                    options={
                        "db_table": "windows_publisheddates",
                        "constraints": [
                            models.UniqueConstraint(fields=("region", "month"), name="one_set_of_dates_per_month")
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="QuarterlyDueDate",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("quarter", models.DateField(help_text="Its first month.")),
                        ("due", models.DateField()),
                        (
                            "region",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="tenancy.region"
                            ),
                        ),
                    ],
                    options={
                        "db_table": "windows_quarterlyduedate",
                        "constraints": [
                            models.UniqueConstraint(fields=("region", "quarter"), name="one_due_date_per_quarter")
                        ],
                    },
                ),
            ]
        )
    ]

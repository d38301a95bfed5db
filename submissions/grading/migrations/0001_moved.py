"""These models were in `windows`. No table changes."""

import django.db.models.deletion
import django.db.models.functions.comparison
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("windows", "0005_moved"),
        ("features", "0004_views"),
        ("tenancy", "0001_initial"),
        ("uploads", "0003_american_spelling"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="BoundaryChange",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("layers", models.JSONField(default=list, help_text="The keys of the boundary layers in it.")),
                        ("due_at", models.DateTimeField()),
                        (
                            "status",
                            models.CharField(
                                choices=[
                                    ("pending", "Waiting for a decision"),
                                    ("accepted", "Accepted"),
                                    ("declined", "Declined"),
                                    ("adjusted", "Adjusted by the region"),
                                ],
                                default="pending",
                                max_length=20,
                            ),
                        ),
                        ("decided_at", models.DateTimeField(null=True)),
                        ("note", models.TextField(blank=True)),
                        (
                            "adjustment",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="uploads.upload",
                            ),
                        ),
                        (
                            "agency",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="boundary_changes",
                                to="tenancy.agency",
                            ),
                        ),
                        (
                            "decided_by",
                            models.ForeignKey(
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.SET_NULL,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                        (
                            "upload",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="boundary_change",
                                to="uploads.upload",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "windows_boundarychange",
                        "ordering": ("-due_at", "-id"),
                    },
                ),
                migrations.CreateModel(
                    name="Confirmation",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "held",
                            models.JSONField(
                                help_text="By layer, the changes that it agreed to, as a summary lists them."
                            ),
                        ),
                        ("reason", models.TextField()),
                        ("confirmed_at", models.DateTimeField()),
                        (
                            "agency",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="confirmations",
                                to="tenancy.agency",
                            ),
                        ),
                        (
                            "confirmed_by",
                            models.ForeignKey(
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.SET_NULL,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                        (
                            "upload",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="confirmations",
                                to="uploads.upload",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "windows_confirmation",
                        "ordering": ("confirmed_at", "id"),
                    },
                ),
                migrations.CreateModel(
                    name="MonthlySubmission",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("month", models.DateField()),
                        ("counts_at", models.DateTimeField(help_text="The time that is held against the deadlines.")),
                        ("submitted_at", models.DateTimeField()),
                        (
                            "passed",
                            models.BooleanField(
                                default=False, help_text="With the exceptions in force when it was last graded."
                            ),
                        ),
                        (
                            "failing",
                            models.JSONField(default=list, help_text="The keys of the layers that do not pass."),
                        ),
                        ("returned_at", models.DateTimeField(null=True)),
                        ("return_note", models.TextField(blank=True)),
                        (
                            "ranked_at",
                            models.DateTimeField(
                                help_text="Its place, where it overtakes a file that arrived later.", null=True
                            ),
                        ),
                        (
                            "compared_with",
                            models.JSONField(
                                help_text="By layer, the IDs of the versions it was tried against.", null=True
                            ),
                        ),
                        (
                            "harms",
                            models.JSONField(
                                default=dict,
                                help_text="By layer, what it would cost: without each other layer, or under '' in any case.",
                            ),
                        ),
                        (
                            "held",
                            models.JSONField(
                                default=dict, help_text="By layer, the changes that the county is asked to confirm."
                            ),
                        ),
                        (
                            "to_confirm",
                            models.JSONField(
                                default=list, help_text="The layers that wait for nothing but that confirmation."
                            ),
                        ),
                        (
                            "withheld",
                            models.JSONField(
                                default=dict, help_text="By layer, why it is not accepted though its check passed."
                            ),
                        ),
                        (
                            "agency",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="monthly_submissions",
                                to="tenancy.agency",
                            ),
                        ),
                        (
                            "original",
                            models.ForeignKey(
                                help_text="The trial that such a check has replaced.",
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="uploads.upload",
                            ),
                        ),
                        (
                            "recheck",
                            models.ForeignKey(
                                help_text="A check under newer rules, which it waits for.",
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="uploads.upload",
                            ),
                        ),
                        (
                            "returned_by",
                            models.ForeignKey(
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.SET_NULL,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                        (
                            "submitted_by",
                            models.ForeignKey(
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.SET_NULL,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                        (
                            "upload",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="monthly_submissions",
                                to="uploads.upload",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "windows_monthlysubmission",
                        "ordering": (
                            models.OrderBy(django.db.models.functions.comparison.Coalesce("ranked_at", "counts_at")),
                            "id",
                        ),
                    },
                ),
                migrations.CreateModel(
                    name="Acceptance",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("layer", models.CharField(max_length=40)),
                        (
                            "accepted_at",
                            models.DateTimeField(
                                help_text="The time that is held against the deadline for being usable."
                            ),
                        ),
                        (
                            "current_from",
                            models.DateTimeField(
                                help_text="Its place among the layer's versions: the latest is in use."
                            ),
                        ),
                        (
                            "reason",
                            models.TextField(
                                blank=True, help_text="Why staff accepted it. Empty when it simply passed."
                            ),
                        ),
                        ("withdrawn_at", models.DateTimeField(null=True)),
                        (
                            "lapsed",
                            models.BooleanField(
                                default=False, help_text="The portal withdrew it, because it no longer passes."
                            ),
                        ),
                        (
                            "still_counts",
                            models.BooleanField(
                                default=False, help_text="It lapsed after its month closed, and is still paid."
                            ),
                        ),
                        (
                            "accepted_by",
                            models.ForeignKey(
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.SET_NULL,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                        (
                            "agency",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="acceptances",
                                to="tenancy.agency",
                            ),
                        ),
                        (
                            "version",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="acceptances",
                                to="features.layerversion",
                            ),
                        ),
                        (
                            "submission",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="acceptances",
                                to="grading.monthlysubmission",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "windows_acceptance",
                        "ordering": (models.OrderBy(models.F("current_from"), descending=True), "-id"),
                    },
                ),
                migrations.CreateModel(
                    name="Reopening",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("month", models.DateField()),
                        ("reason", models.TextField()),
                        ("reopened_at", models.DateTimeField()),
                        (
                            "agency",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="reopenings",
                                to="tenancy.agency",
                            ),
                        ),
                        (
                            "reopened_by",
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
                        "db_table": "windows_reopening",
                        "ordering": ("reopened_at", "id"),
                    },
                ),
                migrations.CreateModel(
                    name="SubmitRequest",
                    fields=[
                        (
                            "upload",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.CASCADE,
                                primary_key=True,
                                related_name="submit_request",
                                serialize=False,
                                to="uploads.upload",
                            ),
                        ),
                        ("requested_at", models.DateTimeField()),
                        (
                            "confirm",
                            models.TextField(
                                blank=True, db_default="", help_text="Why its changes are meant, if the county says so."
                            ),
                        ),
                        (
                            "requested_by",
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
                        "db_table": "windows_submitrequest",
                    },
                ),
                migrations.AddConstraint(
                    model_name="monthlysubmission",
                    constraint=models.UniqueConstraint(fields=("upload", "month"), name="submitted_once_per_month"),
                ),
            ]
        )
    ]

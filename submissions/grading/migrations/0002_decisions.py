import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("features", "0004_views"),
        ("grading", "0001_moved"),
        ("tenancy", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="acceptance",
            name="ended_as",
            field=models.CharField(
                blank=True,
                choices=[
                    ("passed", "Accepted"),
                    ("by_staff", "Accepted by region staff"),
                    ("carried", "Unchanged"),
                    ("empty", "Has no features"),
                    ("fails", "Does not meet the standard"),
                    ("awaits_check", "Waits for a new check"),
                    ("came_back", "Waits for region staff, who set it aside before"),
                    ("harmful", "Waits for region staff, because of what it would do to calls"),
                    ("unconfirmed", "Waits for the county to confirm a change"),
                    ("withdrawn", "Withdrawn by region staff"),
                    ("awaits_layer", "Waits for another layer"),
                ],
                help_text="The state that ended it. Empty if it was undone.",
                max_length=20,
            ),
        ),
        migrations.AddField(
            model_name="acceptance",
            name="staff_decision",
            field=models.BigIntegerField(
                help_text="The ID of its `LayerDecision`, even once that is taken back. Null for a layer that passed.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="monthlysubmission",
            name="came_back",
            field=models.JSONField(
                default=dict,
                help_text="By the ID of each `LayerDecision` that set content aside, whether it brings that back.",
            ),
        ),
        migrations.AddField(
            model_name="monthlysubmission",
            name="states",
            field=models.JSONField(default=dict, help_text="By layer, its `LayerState`."),
        ),
        migrations.AlterField(
            model_name="acceptance",
            name="reason",
            field=models.TextField(blank=True, help_text="Why staff accepted it."),
        ),
        migrations.AlterField(
            model_name="acceptance",
            name="submission",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="acceptances",
                to="grading.monthlysubmission",
            ),
        ),
        migrations.CreateModel(
            name="LayerDecision",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("accepted", "Accepted"),
                            ("withdrawn", "Withdrawn from its submission"),
                            ("declined", "Declined as a boundary change"),
                            ("replaced", "Replaced by a boundary change or an earlier version"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "as_of",
                    models.DateTimeField(
                        help_text="An acceptance ranks here. What is set aside waits for staff in any file submitted from then on."
                    ),
                ),
                ("reason", models.TextField(blank=True)),
                ("made_at", models.DateTimeField()),
                (
                    "agency",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="layer_decisions", to="tenancy.agency"
                    ),
                ),
                (
                    "instead",
                    models.ForeignKey(
                        help_text="Of one set aside: what staff preferred.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="features.layerversion",
                    ),
                ),
                (
                    "made_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="layer_decisions",
                        to="grading.monthlysubmission",
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="features.layerversion"
                    ),
                ),
            ],
            options={
                "ordering": ("made_at", "id"),
            },
        ),
        migrations.CreateModel(
            name="ClosedMonth",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField()),
                (
                    "stored",
                    models.JSONField(
                        help_text="The `MonthResult`. Null while later dates have it open again.", null=True
                    ),
                ),
                ("judged_at", models.DateTimeField(help_text="When it closed, or was last judged again.")),
                (
                    "agency",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="closed_months", to="tenancy.agency"
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("agency", "month"), name="one_result_per_month")],
            },
        ),
    ]

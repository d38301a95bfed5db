import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("tenancy", "0001_initial"),
        ("uploads", "0003_american_spelling"),
        ("windows", "0003_versions_moved"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="monthlysubmission",
            name="held",
            field=models.JSONField(
                default=dict, help_text="By layer, the changes that the county is asked to confirm."
            ),
        ),
        migrations.AddField(
            model_name="monthlysubmission",
            name="to_confirm",
            field=models.JSONField(default=list, help_text="The layers that wait for nothing but that confirmation."),
        ),
        migrations.AddField(
            model_name="submitrequest",
            name="confirm",
            field=models.TextField(
                blank=True, db_default="", help_text="Why its changes are meant, if the county says so."
            ),
        ),
        migrations.CreateModel(
            name="Confirmation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "held",
                    models.JSONField(help_text="By layer, the changes that it agreed to, as a summary lists them."),
                ),
                ("reason", models.TextField()),
                ("confirmed_at", models.DateTimeField()),
                (
                    "agency",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="confirmations", to="tenancy.agency"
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
                        on_delete=django.db.models.deletion.PROTECT, related_name="confirmations", to="uploads.upload"
                    ),
                ),
            ],
            options={
                "ordering": ("confirmed_at", "id"),
            },
        ),
    ]

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("tenancy", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Decision",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("topic", models.CharField(help_text="Of its `Subject`.", max_length=100)),
                (
                    "kind",
                    models.CharField(
                        help_text="Its action in the audit log, such as `extension-granted`.", max_length=60
                    ),
                ),
                ("summary", models.TextField()),
                (
                    "link",
                    models.CharField(blank=True, help_text="The page of the record that it is about.", max_length=300),
                ),
                ("months", models.JSONField(default=list, help_text="The months that it is about, as ISO dates.")),
                ("effects", models.JSONField(default=list, help_text="What it changed, as people were shown.")),
                (
                    "changed_facts",
                    models.JSONField(default=list, help_text="The rows that it wrote, before and after."),
                ),
                (
                    "changed_results",
                    models.JSONField(default=list, help_text="The same for the stored results that followed."),
                ),
                (
                    "way_back",
                    models.CharField(
                        choices=[
                            ("staff", "Region staff can take it back"),
                            ("county", "The county or region staff can take it back"),
                            ("revision", "An issued report never changes. To correct it, start a revision"),
                            ("release", "To stop using a release, go back to another one"),
                            ("none", "It cannot be taken back"),
                        ],
                        default="staff",
                        max_length=10,
                    ),
                ),
                ("made_at", models.DateTimeField()),
                (
                    "agency",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="decisions",
                        to="tenancy.agency",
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
                    "region",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="tenancy.region"
                    ),
                ),
                (
                    "undoes",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="undoing",
                        to="decisions.decision",
                    ),
                ),
            ],
            options={
                "ordering": ("-id",),
            },
        ),
    ]

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("calendar", "0001_moved"),
        ("tenancy", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="participation",
            name="last_month",
            field=models.DateField(help_text="Empty unless the county is retired.", null=True),
        ),
        migrations.CreateModel(
            name="ClosedWindow",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField()),
                ("opens", models.DateField()),
                ("closes", models.DateField()),
                ("correction_closes", models.DateField()),
                ("push", models.DateField()),
                ("close_of_business", models.TimeField(null=True)),
                ("time_zone", models.CharField(max_length=64)),
                (
                    "agency",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="tenancy.agency"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("agency", "month"), name="one_closed_window_per_month")
                ],
            },
        ),
    ]

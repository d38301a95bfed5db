from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reports", "0002_invoices"),
    ]

    operations = [
        migrations.AddField(
            model_name="performancereport",
            name="document",
            field=models.JSONField(
                help_text="Once it is issued: its words, tables and pictures, as rendered.", null=True
            ),
        ),
        migrations.AlterField(
            model_name="quarterlyevent",
            name="kind",
            field=models.CharField(
                choices=[
                    ("submitted", "Submitted"),
                    ("returned", "Returned"),
                    ("answered", "Answered"),
                    ("answered_late", "Answered late"),
                    ("accepted", "Accepted"),
                    ("waived", "Cutoff waived"),
                    ("reopened", "Reopened"),
                ],
                max_length=20,
            ),
        ),
    ]

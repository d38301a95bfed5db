from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("releases", "0008_turns"),
    ]

    operations = [
        migrations.AddField(
            model_name="affectedaddress",
            name="aspect",
            field=models.CharField(
                blank=True, db_default="", help_text="Which part of the answer differs.", max_length=80
            ),
        ),
        migrations.AddField(
            model_name="affectedaddress",
            name="is_loss",
            field=models.BooleanField(db_default=False),
        ),
        migrations.AddField(
            model_name="affectedaddress",
            name="layer",
            field=models.CharField(
                blank=True, db_default="", help_text="The one that made the difference.", max_length=40
            ),
        ),
        migrations.AlterField(
            model_name="affectedaddress",
            name="cause",
            field=models.CharField(
                choices=[
                    ("held", "Held back with no stand-in"),
                    ("expired", "Expired"),
                    ("deleted", "Address point deleted"),
                    ("readdressed", "Address point given another address"),
                    ("road", "Road changed or deleted"),
                    ("boundary", "Boundary changed"),
                    ("moved", "Address located elsewhere"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="affectedaddress",
            name="group",
            field=models.IntegerField(help_text="Shared by the rows with one cause, aspect and pair of values."),
        ),
        migrations.AlterField(
            model_name="affectedaddress",
            name="kind",
            field=models.CharField(
                choices=[
                    ("address", "Address point"),
                    ("ali", "ALI record"),
                    ("area", "A place in a polygon whose URI changes"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="affectedaddress",
            name="service",
            field=models.CharField(
                blank=True,
                help_text="The aspect or, for a service's URI, its layer. Empty when it stops validating.",
                max_length=80,
            ),
        ),
    ]

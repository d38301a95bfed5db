import django.contrib.gis.db.models.fields
import django.contrib.postgres.indexes
import django.contrib.postgres.operations
import django.db.models.deletion
import uuid
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("tenancy", "0001_initial"),
        ("uploads", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        django.contrib.postgres.operations.BtreeGistExtension(),
        migrations.CreateModel(
            name="Comparison",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("added", models.PositiveIntegerField(default=0)),
                ("removed", models.PositiveIntegerField(default=0)),
                ("moved", models.PositiveIntegerField(default=0)),
                ("edited", models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("before_object_id", models.BigIntegerField(null=True)),
                ("after_object_id", models.BigIntegerField(null=True)),
                ("moved", models.BooleanField()),
                ("edited", models.BooleanField()),
                (
                    "comparison",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="changes",
                        to="results.comparison",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="History",
            fields=[
                (
                    "upload",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="history",
                        serialize=False,
                        to="uploads.upload",
                    ),
                ),
                ("appeared", models.PositiveIntegerField(default=0)),
                ("remained", models.PositiveIntegerField(default=0)),
                ("fixed", models.PositiveIntegerField(default=0)),
                ("legacy", models.PositiveIntegerField(default=0)),
                (
                    "graded",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="uploads.upload"
                    ),
                ),
                (
                    "previous",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="uploads.upload"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="LayerVersion",
            fields=[
                ("id", models.AutoField(primary_key=True, serialize=False)),
                ("layer", models.CharField(max_length=40)),
                ("feature_count", models.PositiveIntegerField(default=0)),
                ("extent", models.JSONField(null=True)),
                (
                    "agency",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="layer_versions", to="tenancy.agency"
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="versions", to="uploads.upload"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Feature",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "version_id", "object_id", blank=True, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("object_id", models.BigIntegerField()),
                ("number", models.IntegerField(null=True)),
                ("digest", models.UUIDField()),
                ("removed", models.BooleanField(default=False)),
                ("placeholder", models.BooleanField(default=False)),
                ("identity", models.TextField(db_collation="C")),
                ("street", models.TextField(blank=True, db_collation="C")),
                ("legacy_street", models.TextField(blank=True, db_collation="C")),
                ("nguid", models.TextField(blank=True)),
                ("label", models.TextField(blank=True)),
                ("attributes", models.JSONField(default=dict)),
                ("geom", django.contrib.gis.db.models.fields.GeometryField(null=True, spatial_index=False, srid=4326)),
                (
                    "version",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="features",
                        to="results.layerversion",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="comparison",
            name="after",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="results.layerversion"
            ),
        ),
        migrations.AddField(
            model_name="comparison",
            name="before",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="results.layerversion"
            ),
        ),
        migrations.CreateModel(
            name="StreetLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("street", models.TextField(blank=True, db_collation="C")),
                ("legacy_street", models.TextField(blank=True, db_collation="C")),
                ("reach", models.IntegerField()),
                ("geom", django.contrib.gis.db.models.fields.LineStringField(spatial_index=False, srid=4326)),
                (
                    "version",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="results.layerversion",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="UploadLayer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("layer", models.CharField(max_length=40)),
                ("carried", models.BooleanField(default=False)),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="layers", to="uploads.upload"
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT, related_name="uses", to="results.layerversion"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Finding",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("object_id", models.BigIntegerField(null=True)),
                ("first_seen", models.DateTimeField()),
                ("fingerprint", models.UUIDField()),
                ("basis", models.UUIDField()),
                ("legacy", models.BooleanField(default=False)),
                ("remained", models.BooleanField(default=False)),
                ("check_id", models.TextField(db_collation="C")),
                (
                    "severity",
                    models.TextField(
                        choices=[("critical", "Critical"), ("significant", "Significant"), ("other", "Other")],
                        db_collation="C",
                    ),
                ),
                ("layer", models.TextField(db_collation="C")),
                ("cause", models.TextField(db_collation="C")),
                ("waived_by", models.TextField(blank=True)),
                ("geom", django.contrib.gis.db.models.fields.PointField(null=True, spatial_index=False, srid=4326)),
                ("label", models.TextField(blank=True)),
                ("street", models.TextField(blank=True, db_collation="C")),
                ("nguid", models.TextField(blank=True)),
                ("identity", models.TextField(blank=True)),
                ("field", models.TextField(blank=True)),
                ("value", models.TextField(blank=True)),
                ("reason", models.TextField(blank=True)),
                ("message", models.TextField()),
                ("suggestion", models.TextField(blank=True)),
                ("fix", models.JSONField(null=True)),
                ("related", models.JSONField(null=True)),
                ("shape", django.contrib.gis.db.models.fields.GeometryField(null=True, spatial_index=False, srid=4326)),
                (
                    "upload",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="findings",
                        to="uploads.upload",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["upload", "id"], name="finding_in_order"),
                    models.Index(fields=["upload", "fingerprint"], name="finding_by_fingerprint"),
                ],
            },
        ),
        migrations.CreateModel(
            name="FindingException",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("batch", models.UUIDField(db_index=True, default=uuid.uuid4)),
                ("fingerprint", models.UUIDField()),
                ("basis", models.UUIDField()),
                ("finding_id", models.BigIntegerField()),
                ("check_id", models.TextField()),
                (
                    "severity",
                    models.TextField(
                        choices=[("critical", "Critical"), ("significant", "Significant"), ("other", "Other")]
                    ),
                ),
                ("layer", models.TextField()),
                ("label", models.TextField(blank=True)),
                ("message", models.TextField()),
                ("reason", models.TextField()),
                ("requested_at", models.DateTimeField()),
                ("approved", models.BooleanField(default=False)),
                ("decided_at", models.DateTimeField(null=True)),
                ("decision_note", models.TextField(blank=True)),
                ("expires_at", models.DateTimeField(null=True)),
                ("withdrawn_at", models.DateTimeField(null=True)),
                ("withdrawal_note", models.TextField(blank=True)),
                (
                    "agency",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="exceptions",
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
                    "requested_by",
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
                        null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="uploads.upload"
                    ),
                ),
                (
                    "withdrawn_by",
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
                "indexes": [models.Index(fields=["agency", "fingerprint"], name="exception_by_finding")],
            },
        ),
        migrations.AddConstraint(
            model_name="layerversion",
            constraint=models.UniqueConstraint(fields=("upload", "layer"), name="one_version_per_upload_and_layer"),
        ),
        migrations.AddIndex(
            model_name="feature",
            index=django.contrib.postgres.indexes.GistIndex(
                condition=models.Q(("geom__isnull", False)), fields=["version", "geom"], name="feature_by_place"
            ),
        ),
        migrations.AddIndex(
            model_name="feature",
            index=models.Index(fields=["version", "street", "number"], name="feature_by_address"),
        ),
        migrations.AddIndex(
            model_name="feature",
            index=models.Index(fields=["version", "identity"], name="feature_by_identity"),
        ),
        migrations.AddConstraint(
            model_name="comparison",
            constraint=models.UniqueConstraint(fields=("before", "after"), name="one_comparison_per_pair"),
        ),
        migrations.AddIndex(
            model_name="streetline",
            index=django.contrib.postgres.indexes.GistIndex(fields=["version", "geom"], name="street_line_by_place"),
        ),
        migrations.AddConstraint(
            model_name="uploadlayer",
            constraint=models.UniqueConstraint(fields=("upload", "layer"), name="one_use_per_upload_and_layer"),
        ),
    ]

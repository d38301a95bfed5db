"""Renders each issued report once, in the layout that it was issued in, and stores that."""

from typing import Any
from django.db import migrations


def forward(apps: Any, schema_editor: Any) -> None:
    reports = apps.get_model("reports", "PerformanceReport").objects
    for pk in reports.filter(issued_at__isnull=False, document__isnull=True).values_list("pk", flat=True):
        from submissions.reports.migrations._layouts.contents import document_of
        from submissions.reports.stored import to_json

        reports.filter(pk=pk).update(document=to_json(document_of(reports.get(pk=pk))))


class Migration(migrations.Migration):
    dependencies = [("reports", "0003_decisions")]

    operations = [migrations.RunPython(forward, migrations.RunPython.noop)]

from importlib.resources import files

from django.db.models import QuerySet

from submissions.results.models import Finding
from submissions.results.paging import Listed, list_page
from submissions.uploads.models import Upload

ALL = 2**31 - 1
KEPT_FROM = 10_000
KEYED_BY = (
    "id",
    "check_id",
    "layer",
    "object_id",
    "severity",
    "street",
    "field",
    "value",
    "reason",
    "related",
    "status",
)
LASTING = {"check", "layer", "severity", "status", "age", "sort"}


def page_of(
    upload: Upload,
    findings: QuerySet[Finding],
    size: int,
    number: int,
    holding: Finding | None = None,
    *,
    grouped: bool = False,
    filtered_by: str | None = None,
) -> Listed:
    return list_page(upload, findings, size, number, holding, grouped=grouped)


def statement(name: str) -> str:
    """A template's text, before it is rendered."""
    return (files("submissions.results") / "sql" / f"{name}.sql").read_text(encoding="utf-8")

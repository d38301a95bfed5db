"""What goes into an export, as SELECTs that any format can be written from."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.db import connection
from django.db.models import Max, Q, QuerySet

from qc.outputs.codes import error_codes_column
from qc.outputs.sources import source_columns
from qc.profiles.model import Geometry
from submissions.discrepancies.privacy import HIDDEN, NUMBER_PATTERN
from submissions.features.statements import Statements, selected
from submissions.fixes.models import Fix, Proof, State
from submissions.results.models import Finding
from submissions.uploads.models import Upload

Findings = QuerySet[Finding]

_render = Statements(Path(__file__).parent / "sql").render

FAULT_LAYERS: tuple[tuple[str, Geometry, int], ...] = (("fault_lines", "line", 2), ("fault_areas", "polygon", 3))


@dataclass(frozen=True)
class Table:
    name: str
    sql: str
    params: Sequence[Any]
    geometry: Geometry = "table"


def finding_tables(upload: Upload, findings: Findings, *, spatial: bool) -> list[Table]:
    """The findings and, for a GIS, the faults that have an extent: the gap, the overlap, the shared stretch."""
    shared = {"findings": selected(findings.order_by()), "id_type": _id_type(findings), "zone": upload.region.time_zone}
    shared["object_id"], shared["source"] = source_columns(upload.summary or {"layers": {}})

    def table(name: str, geometry: Geometry, dimension: int | None = None) -> Table:
        codes = error_codes_column(upload.profile) if name == "findings" else ""
        return Table(name, _render("findings", dimension=dimension, codes=codes, **shared), (), geometry)

    if not spatial:
        return [table("findings", "table")]
    return [table("findings", "point", 0), *(table(name, geometry, kind - 1) for name, geometry, kind in FAULT_LAYERS)]


def discrepancy_table(upload: Upload, *, spatial: bool) -> Table:
    """The county's open discrepancies, whatever the filter."""
    masking = {"telephone": NUMBER_PATTERN, "hidden": HIDDEN}
    sql = _render("discrepancies", is_spatial=spatial, zone=upload.region.time_zone, agency=upload.agency_id, **masking)
    return Table("discrepancies", sql, (), "point" if spatial else "table")


def fixable(findings: Findings) -> Findings:
    """An excepted finding says that the value is right as it stands."""
    return findings.filter(Q(excepted=False), fix__isnull=False, object_id__isnull=False).order_by()


def changes(upload: Upload, findings: Findings) -> Table:
    """Once the fixes are proven, only those that were. Until then, those that still count as safe."""
    if Proof.objects.filter(upload=upload, status=Proof.Status.READY).exists():
        standing = Fix.objects.of(upload).filter(Q(state__in=(State.SAFE, State.BY_HAND)), rule="safe")
        findings = findings.filter(fingerprint__in=standing.order_by().values("first"))
    else:
        findings = findings.filter(
            Q(check_id__startswith="value-") & ~Q(reason="zip") | Q(check_id="coordinates-mismatch")
        )
    chosen = selected(fixable(findings).values("id", "layer", "object_id", "check_id", "fix"))
    return Table("changes", _render("changes", findings=chosen, upload=upload.pk), ())


def fix_tables(upload: Upload, findings: Findings, *, spatial: bool) -> list[Table]:
    """A row for each changed value and, for a GIS, what the changed shapes become."""
    fixes = (
        Fix.objects.of(upload)
        .filter(first__in=findings.order_by().values("fingerprint"))
        .exclude(Q(state=State.REJECTED))
    )
    chosen = selected(
        fixes.order_by().values("id", "rule", "check_id", "first", "evidence", "changes", "shown", "state", "edited")
    )

    def table(name: str, geometry: Geometry, kind: int) -> Table:
        return Table(
            name, _render("fixes", fixes=chosen, upload=upload.pk, kind=kind, id_type=_id_type(findings)), (), geometry
        )

    if not spatial:
        return [table("proposed_changes", "table", 0)]
    return [
        table("proposed_changes", "point", 1),
        table("proposed_lines", "line", 2),
        table("proposed_areas", "polygon", 3),
    ]


def suggestion_tables(upload: Upload, findings: Findings, *, as_one: bool) -> list[Table]:
    """A table for each layer, or one for all, with a row for each feature and a column for each field to change."""
    changed, id_type = changes(upload, findings), _id_type(findings)
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT DISTINCT layer, field FROM ({changed.sql}) AS change")
        touched = set(cursor.fetchall())
    layers = [layer for key, layer in upload.profile.layers.items() if any(key == each for each, _ in touched)]
    tables = []
    for group in [layers] if as_one or not layers else [[layer] for layer in layers]:
        fields = {each.name: each for layer in group for each in layer.fields if (layer.key, each.name) in touched}
        keys = [layer.key for layer in group]
        sql = _render("suggestions", changes=changed.sql, id_type=id_type, fields=fields, layers=keys)
        name = f"{group[0].key}_suggestions" if len(group) == 1 and not as_one else "suggestions"
        tables.append(Table(name, sql, ()))
    return tables


def _id_type(findings: Findings) -> str:
    """ArcGIS joins an OBJECTID only to a field of its own type, which is nearly always 32 bits."""
    return "bigint" if (findings.aggregate(most=Max("object_id"))["most"] or 0) >= 2**31 else "integer"

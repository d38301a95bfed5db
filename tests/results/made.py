"""Uploads whose features and findings a test spells out, stored by the real `store_run`."""

import json
import uuid
from dataclasses import dataclass

from django.utils import timezone
from psycopg import sql

from qc.profiles import to_snapshot
from submissions.results.store import store_run
from submissions.uploads.models import Upload

FEATURE_COLUMNS = """object_id bigint, identity text, nguid text, label text, street text, legacy_street text,
    number int, attributes jsonb, digest uuid, geom geometry, removed bool, placeholder bool"""
FINDING_COLUMNS = """check_id text, severity text, layer text, object_id bigint, nguid text, identity text, label text,
    street text, field text, value text, reason text, message text, suggestion text, fix jsonb, related jsonb,
    fingerprint uuid, basis uuid, waived_by text, geom geometry, shape geometry"""


def digest(*parts):
    return str(uuid.uuid5(uuid.NAMESPACE_OID, repr(parts)))


def feature(object_id, wkt=None, *, identity=None, street="MAIN ST", number=None, **attributes):
    return {
        "object_id": object_id,
        "identity": identity or f"id-{object_id}",
        "nguid": identity or f"id-{object_id}",
        "label": f"{number or ''} {street}".strip(),
        "street": street,
        "legacy_street": street,
        "number": number,
        "attributes": attributes,
        "digest": digest(attributes),
        "geom": wkt and f"SRID=4326;{wkt}",
        "removed": False,
        "placeholder": False,
    }


def finding(object_id, check="value-required", *, layer="ssap", at=(-98.41, 30.27), basis="", **columns):
    texts = dict.fromkeys(["label", "street", "field", "value", "reason", "suggestion", "waived_by"], "")
    identity = columns.get("identity", f"id-{object_id}")
    return {
        **texts,
        "check_id": check,
        "severity": "critical",
        "layer": layer,
        "object_id": object_id,
        "identity": identity,
        "nguid": identity,
        "message": f"Fault {object_id}.",
        "fingerprint": digest(check, layer, identity, columns.get("field")),
        "basis": digest(basis),
        "geom": at and f"SRID=4326;POINT({at[0]} {at[1]})",
        **columns,
    }


def select(rows, columns):
    return f"SELECT * FROM jsonb_to_recordset({sql.quote(json.dumps(rows))}) AS made({columns})"


@dataclass
class MadeRun:
    summary: dict
    layers: dict
    findings_sql: str

    def features_sql(self, key):
        return select(self.layers[key], FEATURE_COLUMNS)


def made_upload(agency, layers, findings=(), *, graded=None, carried=None, skipped=(), now=None):
    now = now or timezone.now()
    upload = Upload(region=agency.region, agency=agency, file_name="county.gdb.zip", received_at=now, finished_at=now)
    upload.profile_snapshot = to_snapshot(upload.profile)
    upload.save()
    checks = {"value-required", *skipped, *(each["check_id"] for each in findings)}
    summary = {"checks": {check: {"status": "skipped" if check in skipped else "findings"} for check in checks}}
    store_run(upload, MadeRun(summary, layers, select(list(findings), FINDING_COLUMNS)), carried or {}, graded)
    upload.status, upload.summary = Upload.Status.CHECKED, summary
    upload.save()
    return upload

"""Everything that an installation holds, as its staff see it through the API. A release's records are made with it."""

import hashlib
import json
from datetime import UTC, datetime

import time_machine
from rest_framework.test import APIClient

from portal.accounts.models import User
from submissions.exports.models import Export
from submissions.results.history import versions_of
from submissions.uploads.models import Upload

AS_OF = datetime(2025, 4, 15, 15, tzinfo=UTC)
LISTS = (
    *("regions", "agencies", "psaps", "memberships", "audit-events", "submissions", "exceptions", "mappings"),
    *("discrepancies", "reports", "releases", "monthly-submissions", "acceptances", "ali-extracts"),
    *("reopenings", "change-requests", "quarterly-reports"),
)
FEATURE = ("object_id", "identity", "nguid", "label", "street", "legacy_street", "number", "attributes", "digest")


def digest(content):
    return hashlib.sha256(content).hexdigest()


@time_machine.travel(AS_OF, tick=False)
def read_records():
    client, seen = APIClient(headers={"host": "localhost"}), {}
    client.force_authenticate(User.objects.get(username="staff"))

    def get(path):
        response = client.get(path if path.startswith("http") else f"/api/v1/{path}")
        assert response.status_code == 200, (path, response.status_code)
        return response

    def read(path):
        seen[path] = page = get(path).json()
        if "next" in page:
            seen[path] = page["results"]
            while page["next"]:
                page = get(page["next"]).json()
                seen[path] += page["results"]
        return seen[path]

    def download(path):
        seen[path] = digest(get(path).getvalue())

    for name in LISTS:  # Before the downloads, which add to the audit log.
        read(f"{name}/")
    read("standings/?month=2025-03")
    for upload in Upload.objects.all():
        for part in ("", "results/", "findings/", "proof/", "fixes/"):
            read(f"submissions/{upload.pk}/{part}")
        for part in upload.sent_files:
            download(f"submissions/{upload.pk}/files/{part}/")
        for layer, version in versions_of(upload).items():
            rows = [
                [*(getattr(each, name) for name in FEATURE), each.geom and each.geom.hexewkb.decode()]
                for each in version.features.order_by("object_id")
            ]
            seen[f"features {upload.pk} {layer}"] = [len(rows), digest(json.dumps(rows, default=str).encode())]
    for mapping in seen["mappings/"]:
        download(f"mappings/{mapping['agency']}/download/")
    for discrepancy in seen["discrepancies/"]:
        read(f"discrepancies/{discrepancy['id']}/")
    for report in seen["reports/"]:
        read(f"reports/{report['id']}/")
        for kind in ("pdf", "xlsx"):
            download(f"reports/{report['id']}/report.{kind}/")
    for release in seen["releases/"]:
        read(f"releases/{release['id']}/")
        read(f"releases/{release['id']}/adjustments/")
        for key in release["downloads"]:
            download(f"releases/{release['id']}/files/{key}/")
    for export in Export.objects.all():
        read(f"exports/{export.pk}/")
        download(f"exports/{export.pk}/download/")
    for quarter in seen["quarterly-reports/"]:
        if quarter["status"] == "accepted":
            read(f"quarterly-reports/{quarter['agency']}/{quarter['quarter']}/")
    for rule in read("duty-rules/capcog/"):
        if rule["file_name"]:
            download(f"duty-rules/capcog/{rule['key']}/file/")
    for agency in seen["agencies/"]:
        for duty in read(f"duties/{agency['slug']}/"):
            if duty["evidence"] and duty["evidence"]["file_name"]:
                download(f"duty-evidence/{duty['evidence']['id']}/file/")
    return seen


def differences(old, new, path=""):
    """Where `new` lacks or changes something of `old`. It may add keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            yield from differences(old[key], new[key], f"{path} {key}") if key in new else [f"{path} {key}: gone"]
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for place, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path} {place}")
    elif old != new:
        yield f"{path}: {old!r:.200} became {new!r:.200}"

"""The county's own data with its edits and the safe and accepted fixes: whole, or only the features that changed."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from django.db.models import Q
from django.utils import timezone

from qc import fixes
from qc.fixes.changed import write_changed_features
from qc.intake import Source
from submissions.exports.tables import Findings
from submissions.fixes.models import Fix, State
from submissions.runs import proving
from submissions.uploads.files import StorageUnavailable, fetch
from submissions.uploads.models import Upload

_EARLIER_EXPORTS = 3
"""How far back to look for an upload that is not the same data zipped again."""


def write_corrected_copy(upload: Upload, findings: Findings, folder: Path, now: datetime | None = None) -> Path:
    """Makes the fixes for these, from `Finding.objects.of(upload)`, and all edits. Returns a zip under `folder`.

    The zip holds the geodatabase and changes.csv. The fixes are proven first, if they are not yet. The stored upload is
    only read.
    """
    chosen, out = _chosen(upload, findings), folder / f"{_stem(upload)}_corrected.gdb.zip"
    fixes.write_copy(_source(upload, folder), upload.profile, chosen, out, folder, _stamp(upload, now))
    return out


def write_changes(upload: Upload, findings: Findings, folder: Path, now: datetime | None = None) -> Path:
    """The same for a zip with only the changed, added and deleted features."""
    chosen, out = _chosen(upload, findings), folder / f"{_stem(upload)}_changes.gdb.zip"
    source = _source(upload, folder)
    earlier = _earlier_exports(upload, source.layers, folder)
    write_changed_features(source, upload.profile, chosen, out, folder, _stamp(upload, now), earlier)
    return out


def _chosen(upload: Upload, findings: Findings) -> list[fixes.Fix]:
    proving.ensure(upload)
    wanted = Q(state__in=(State.SAFE, State.ACCEPTED)) | Q(state=State.BY_HAND, rule="safe")
    fixes = Fix.objects.of(upload).filter(wanted)
    proposed = fixes.filter(first__in=findings.order_by().values("fingerprint"))
    return [each.as_decided() for each in (*proposed, *fixes.edits())]


def _source(upload: Upload, folder: Path) -> Source:
    """With the layers of the upload's main file. The telephone companies' tables are not the county's to correct."""
    own = upload.layers.filter(carried=False).exclude(layer__in=("ali", "msag")).values_list("layer", flat=True)
    layers = (upload.summary or {})["layers"]
    keys = frozenset(key for key in own if "region_boundaries" not in layers.get(key, {}))
    return Source(fetch(upload.file, folder), upload.file_name, keys, upload.mapping, upload.dataset)


def _earlier_exports(upload: Upload, keys: frozenset[str] | None, folder: Path) -> Iterator[Source]:
    """The county's own files from before this one, newest first. A copy with fixes is no export: the portal made it."""
    uploads = upload.agency.uploads.checked().filter(kind=Upload.Kind.DATA)
    sent = upload
    while sent.fixed_from:
        if not (original := uploads.filter(pk=sent.fixed_from).first()):
            return
        sent = original
    earlier = uploads.filter(received_at__lt=sent.received_at, fixed_from=None)
    for each in earlier.exclude(sha256=sent.sha256)[:_EARLIER_EXPORTS]:
        with suppress(StorageUnavailable):
            yield Source(fetch(each.file, folder), each.file_name, keys, each.mapping, each.dataset)


def _stem(upload: Upload) -> str:
    name = re.sub(r"\W+", "_", re.sub(r"(\.\w+){1,2}$", "", upload.file_name)).strip("_")[:80] or "data"
    return name.removesuffix("_corrected")


def _stamp(upload: Upload, now: datetime | None) -> str:
    return (now or timezone.now()).astimezone(upload.region.zone).isoformat(timespec="seconds")

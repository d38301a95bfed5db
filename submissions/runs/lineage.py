"""Which of a county's stored layers an upload's features are looked for in, to keep their identities."""

from collections.abc import Iterable, Mapping

from qc.engine import StoredLayer
from qc.intake.records import RECORD_LAYERS
from submissions.features.models import LayerVersion
from submissions.features.reading import recent_features
from submissions.results.history import versions_of
from submissions.uploads.models import Upload

RECENT_UPLOADS = 3
"""Exceptions are granted on trials too. A feature is still known if two partial files in a row lacked it."""


def earlier_features(
    upload: Upload, keys: Iterable[str], *in_use: Mapping[str, LayerVersion]
) -> dict[str, StoredLayer]:
    """An upload that is checked again, as for a proof, is held to the identities that it was stored with."""
    if own := versions_of(upload):
        return {key: recent_features([version]) for key, version in own.items() if key not in RECORD_LAYERS}
    stored = LayerVersion.objects.filter(
        agency=upload.agency_id, upload__received_at__lte=upload.received_at, upload__pruned_at=None
    )
    recent: dict[str, list[LayerVersion]] = {key: [] for key in keys if key not in RECORD_LAYERS}
    for version in stored.filter(layer__in=recent).order_by("-upload__received_at", "-pk"):
        recent[version.layer] += [version] if len(recent[version.layer]) < RECENT_UPLOADS else []
    for key, versions in recent.items():
        versions += [each[key] for each in in_use if key in each]
    return {key: recent_features(list(dict.fromkeys(versions))) for key, versions in recent.items() if versions}

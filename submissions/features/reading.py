"""A stored version as a whole."""

from collections.abc import Iterable, Sequence

from qc.engine import StoredLayer
from submissions.features.models import LayerVersion
from submissions.features.statements import OWN, READING


def stored_layer(version: LayerVersion) -> StoredLayer:
    lookup = str(READING.by_object(version.pk, "chosen.object_id"))
    return StoredLayer(str(READING.whole(version.pk)), brief=str(READING.brief(version.pk)), lookup=lookup)


def recent_features(versions: Sequence[LayerVersion]) -> StoredLayer:
    """For `Request.earlier`, from versions of one county's layer, the newest first."""
    return StoredLayer(str(READING.recent([each.pk for each in versions])))


def same_as(version: LayerVersion, others: Iterable[LayerVersion]) -> list[LayerVersion]:
    """Those of the others that hold just the features that this one does."""
    alike = (each for each in others if each.feature_count == version.feature_count)
    return [each for each in alike if each == version or OWN.fetch("same", one=version.pk, other=each.pk)[0][0]]

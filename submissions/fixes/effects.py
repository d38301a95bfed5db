"""What an upload's edits come to: the findings that they clear and cause, and how the map looks with them."""

import hashlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from submissions.fixes.models import Fix, FixQuerySet
from submissions.results import columns
from submissions.results.columns import Column
from submissions.results.models import Finding
from submissions.results.verdicts import remembered_while
from submissions.uploads.models import Upload


@dataclass(frozen=True)
class Caused:
    """A finding that an edit causes."""

    fingerprint: str
    """Made for it, so that a later edit can name it among its cures."""
    check_id: str
    severity: str
    layer: str
    object_id: int | None
    part: str
    message: str
    longitude: float | None
    latitude: float | None


@dataclass(frozen=True)
class Effects:
    count: int = 0
    """Of the edits that stand."""
    version: str = ""
    cleared: Column = field(default_factory=lambda: np.zeros(0, int))
    """IDs of the upload's findings."""
    caused: list[Caused] = field(default_factory=list)
    growth: dict[str, int] = field(default_factory=dict)
    """By layer, the features that they add, less those that they delete."""


def standing_edits(upload: Upload) -> FixQuerySet:
    """In the order in which they are made."""
    return Fix.objects.filter(upload=upload).edits().with_state(upload.agency_id).chosen().order_by("id")


def effects(upload: Upload) -> Effects:
    if not upload.edits.exists():
        return Effects()
    return remembered_while(f"edits:{upload.pk}", lambda: _version(upload), lambda: _effects(upload))


def still_caused(trials: Iterable[tuple[Iterable[object], Iterable[dict[str, Any]]]]) -> list[Caused]:
    """From each edit's cures and causes, in order."""
    caused: dict[str, Caused] = {}
    for cures, causes in trials:
        for fingerprint in cures:
            caused.pop(str(fingerprint), None)
        caused |= {each["fingerprint"]: Caused(**each) for each in causes}
    return list(caused.values())


def as_edited(upload: Upload) -> list[dict[str, Any]]:
    """Each road and point that the edits change, as the last of them leaves it."""

    def gather() -> list[dict[str, Any]]:
        drawn = (each for its in standing_edits(upload).values_list("edit__drawn", flat=True) for each in its)
        return list({(each["layer"], each["object_id"]): each for each in drawn}.values())

    return remembered_while(f"as-edited:{upload.pk}", lambda: _version(upload), gather)


def _version(upload: Upload) -> str:
    trials = list(standing_edits(upload).values_list("id", "edit__tried_with"))
    return hashlib.sha256(repr(trials).encode()).hexdigest()[:16]


def _effects(upload: Upload) -> Effects:
    edits = list(standing_edits(upload).values_list("cures", "edit__causes", "layer", "growth"))
    cured = Finding.objects.filter(upload=upload, fingerprint__in={each for cures, *_ in edits for each in cures})
    growth: Counter[str] = Counter()
    for *_, layer, added in edits:
        growth[layer] += added
    caused = still_caused((cures, causes) for cures, causes, *_ in edits)
    cleared = columns.ids_of(cured) if any(cures for cures, *_ in edits) else Effects().cleared
    return Effects(len(edits), _version(upload), cleared, caused, dict(growth))

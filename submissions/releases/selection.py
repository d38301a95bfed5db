"""Chooses the version of each county's layers that goes into a release."""

from collections.abc import Iterable

from qc.profiles.model import Layer
from submissions.calendar.months import short_date
from submissions.features.models import LayerVersion
from submissions.grading.acceptance import TELEPHONE_TABLES, acceptances
from submissions.grading.models import Acceptance
from submissions.releases.models import Release, ReleasedLayer
from submissions.releases.statements import fetch
from submissions.results.maps import extent_of


def metric_srid(versions: Iterable[LayerVersion]) -> int:
    """The UTM zone at the middle of these layers."""
    west, south, east, _ = extent_of(versions) or (0, 0, 0, 0)
    return (32600 if south >= 0 else 32700) + int(((west + east) / 2 + 180) // 6) % 60 + 1


def choose_layers(release: Release) -> list[int]:
    """Store the choice and its notes. Returns the boundary versions that keep every polygon, whatever its dates."""
    previous = release.previous.layers.select_related("version") if release.previous else []
    released = {(each.agency_id, each.layer): each.version for each in previous}
    layers = {key: layer for key, layer in release.profile.layers.items() if key not in TELEPHONE_TABLES}
    whole = []
    for agency in release.region.agencies.order_by("name"):
        accepted = acceptances(agency, release.created_at)
        missing = []
        for key, layer in layers.items():
            last = released.get((agency.pk, key))
            version, note = _choose(release, layer, accepted.get(key), last)
            if version is None:
                missing += [layer.label] * (layer.required or key == "psap")
                continue
            if _dates_open_a_hole(release, layer, version):
                whole.append(version.pk)
                note += (
                    " Following its effective and expiry dates would "
                    "leave an area uncovered, so every polygon is released."
                )
            ReleasedLayer.objects.create(
                release=release, agency=agency, layer=key, version=version, is_new=version != last, note=note.strip()
            )
        if not release.layers.filter(agency=agency).exists():
            release.notes.append(f"{agency} has no accepted data, and is not in this release.")
        elif missing:
            release.notes.append(f"{agency} goes out without layers that were never accepted: {', '.join(missing)}.")
    return whole


def _choose(
    release: Release, layer: Layer, accepted: Acceptance | None, last: LayerVersion | None
) -> tuple[LayerVersion | None, str]:
    if accepted is None or accepted.version == last:
        if accepted is None and last:
            return (
                last,
                (
                    "No version is accepted any more, so this release "
                    "has the same data for this layer as the last release."
                ),
            )
        return (
            last,
            "No new version was accepted, so this release has the same data for this layer as the last release.",
        )
    if last and _dates_open_a_hole(release, layer, accepted.version):
        day = short_date(release.effective_on)
        return (
            last,
            (
                f"Part of the new version is not in effect on {day}, "
                "so this release has the same data for this layer as the last release."
            ),
        )
    return accepted.version, f"Accepted by region staff: {accepted.reason}" if accepted.staff_decision else ""


def _dates_open_a_hole(release: Release, layer: Layer, version: LayerVersion) -> bool:
    if layer.geometry != "polygon":
        return False
    [(opens,)] = fetch(
        "dated_hole",
        version=version,
        day=release.effective_on.isoformat(),
        covers=layer.covers or layer.key == "provisioning",
        srid=metric_srid([version]),
        tolerance=release.profile.tolerances,
    )
    return bool(opens)

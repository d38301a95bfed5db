"""Decides which features of the chosen layers do not go out as they are, and what goes in their place."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Q, QuerySet

from qc.engine.templates import ADDRESSED
from qc.profiles.model import Profile
from submissions.releases import neighbours
from submissions.releases.datasets import Dataset
from submissions.releases.models import BorderRoad, Release, ReleasedLayer
from submissions.releases.statements import execute, fetch, workspace
from submissions.results.models import Finding, Severity

FeatureId = tuple[int, int]
"""Its version and its OBJECTID."""
Fault = tuple[str, str]
"""A check and what it said."""

EDGE_CLAIMS = ("edge-nguid-duplicate", "edge-address-duplicate", "edge-range-overlap")
# A range with one end at 0 is no overlap in the results, but in a release it claims its neighbor's numbers.
HARMFUL = Q(severity=Severity.CRITICAL) | Q(check_id="road-range-zero", related__0__isnull=False)


@dataclass
class Faults:
    """The critical findings, sorted by what they mean for the release."""

    outright: dict[FeatureId, Fault] = field(default_factory=dict)
    """The features that cannot go out at all."""
    claims: dict[FeatureId, dict[Hashable, Fault]] = field(default_factory=lambda: defaultdict(dict))
    """What each feature disputes with others, such as an address. It goes out if it is first to take them all."""


def adjust(release: Release, whole: list[int]) -> None:
    """`whole` are the boundary versions that keep every polygon."""
    dataset, previous = Dataset.of_release(release), Dataset.of_release(release.previous)
    layers = list(release.layers.filter(layer__in=ADDRESSED).select_related("version__upload"))
    with workspace():
        dataset.key_streets()
        previous.key_streets()
        execute("out_of_force", release=release, whole=whole)
        outer_sides, cleared = _outer_sides(release, layers), _cleared_values(release.profile)
        outer_sides += _sides_kept_next_door(release, dataset, layers, outer_sides)
        execute("clear_sides", release=release, dataset=dataset, outer_sides=outer_sides, cleared=cleared)
        _settle(release, previous, _county_faults(release, dataset, layers))
        neighbours.find_conflicts(dataset, release.profile, release=release)
        _settle(release, previous, _edge_faults(release))
        if release.previous:
            _stand_in(release=release, dataset=dataset, previous=previous)


def _stand_in(**context: object) -> None:
    """A road that is held back to make room for a stand-in needs one too, which may in turn need room."""
    execute("candidates", **context)
    while fetch("make_room", **context):
        execute("candidates", **context)
    execute("stand_ins", **context)


def _open_findings(release: Release, layer: ReleasedLayer) -> QuerySet[Any]:
    findings = Finding.objects.of(layer.version.upload, release.created_at)
    return findings.filter(layer=layer.layer, object_id__isnull=False, excepted=False)


def _outer_sides(release: Release, layers: list[ReleasedLayer]) -> list[dict[str, object]]:
    sides: list[dict[str, object]] = []
    for layer in (each for each in layers if each.layer == "rcl"):
        keys = {each.name: each.key for each in layer.version.upload.profile.layers["rcl"].fields}
        found = _open_findings(release, layer).filter(check_id="road-border-range").values_list("object_id", "field")
        sides += [{"version_id": layer.version_id, "object_id": road, "side": keys[name][-1]} for road, name in found]
    return sides


def _sides_kept_next_door(
    release: Release, dataset: Dataset, layers: list[ReleasedLayer], outer_sides: list[dict[str, object]]
) -> list[dict[str, object]]:
    """A side gives way to the keeper's only if that one goes out: it is no outer side, and has no critical finding."""
    if not (roads := list(BorderRoad.objects.filter(keeper__region=release.region_id).values_list("pk", flat=True))):
        return []
    faulty = [
        (layer.version_id, object_id)
        for layer in layers
        for object_id in _open_findings(release, layer).filter(HARMFUL, layer="rcl").values_list("object_id", flat=True)
    ]
    not_carried = [*outer_sides, *_records(faulty)]
    rows = fetch("kept_sides", dataset=dataset, profile=release.profile, roads=roads, not_carried=not_carried)
    return [dict(zip(("version_id", "object_id", "side"), row, strict=True)) for row in rows]


def _cleared_values(profile: Profile) -> dict[str, str | None]:
    """What an outer side goes out with, by field key less its last letter."""
    sided = [field.key[:-1] for field in profile.layers["rcl"].fields if field.key.endswith("_l")]
    return dict.fromkeys(sided if profile.drops_outer_side else ()) | {"from_": "0", "to_": "0", "parity_": "Z"}


def _county_faults(release: Release, dataset: Dataset, layers: list[ReleasedLayer]) -> Faults:
    faults, overlapping = Faults(), {}
    for layer in layers:
        for object_id, check, message, value, related in (
            _open_findings(release, layer)
            .filter(HARMFUL)
            .values_list("object_id", "check_id", "message", "value", "related")
        ):
            feature, fault = (layer.version_id, object_id), (check, message)
            rivals = [each["object_id"] for each in related or ()]
            if check in ("nguid-duplicate", "local-id-duplicate"):
                claim = (layer.agency_id, check == "nguid-duplicate" or layer.layer, value.upper())
                # A boundary is never held back, so it has the first claim to its NGUID.
                if any(each["layer"] not in ADDRESSED for each in related or ()):
                    faults.outright.setdefault(feature, fault)
                faults.claims[feature][claim] = fault
            elif check == "address-duplicate" and rivals:
                faults.claims[feature][layer.version_id, min(object_id, *rivals)] = fault
            elif check == "road-range-overlap" and rivals:
                overlapping[feature] = fault
            else:
                faults.outright.setdefault(feature, fault)
    for version, first, second in fetch(
        "overlapping_ranges", dataset=dataset, profile=release.profile, features=_records(overlapping)
    ):
        for road in ((version, first), (version, second)):
            faults.claims[road][version, first, second] = overlapping[road]
    return faults


def _edge_faults(release: Release) -> Faults:
    faults = Faults()
    versions = {(each.agency_id, each.layer): each.version_id for each in release.layers.all()}
    for each in release.edge_findings.filter(check_id__in=EDGE_CLAIMS, severity=Severity.CRITICAL).defer(
        "geom", "shape"
    ):
        for party, object_id in (
            ((each.agency_id, each.layer), each.object_id),
            ((each.neighbour_id, each.neighbour_layer), each.neighbour_object_id),
        ):
            faults.claims[versions[party], object_id or 0][each.pk] = (each.check_id, each.message)
    return faults


def _settle(release: Release, previous: Dataset, faults: Faults) -> None:
    """Hold back the faulty features, and of those in conflict all but the one with the best standing."""
    held, taken = dict(faults.outright), set[Hashable]()
    rivals = _records(feature for feature in faults.claims if feature not in held)
    for feature in fetch("seniority", release=release, previous=previous, features=rivals):
        claims = faults.claims[feature]
        if lost := [fault for claim, fault in claims.items() if claim in taken]:
            held[feature] = lost[0]
        else:
            taken.update(claims)
    records = [
        {"version_id": version, "object_id": object_id, "check_id": check, "message": message}
        for (version, object_id), (check, message) in held.items()
    ]
    execute("hold", release=release, held=records)


def _records(features: Iterable[FeatureId]) -> list[dict[str, int]]:
    return [{"version_id": version, "object_id": object_id} for version, object_id in features]

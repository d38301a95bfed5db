"""Tests a built release as a whole. One that fails is published only if staff override that, with a reason."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Count, Q

from qc.engine.templates import ADDRESSED
from qc.routing.aspects import noun
from qc.routing.limits import allowed
from submissions.grading.acceptance import acceptances
from submissions.grading.models import Acceptance
from submissions.releases.datasets import Dataset
from submissions.releases.models import AffectedAddress, Release, ReleasedLayer
from submissions.releases.statements import SERVICES, fetch
from submissions.results.models import Finding, FindingException, Severity

TESTS = {
    "counties": "Every county is there, and its addresses keep their points",
    "responders": "Every address has a PSAP, police, fire and EMS",
    "geo_msag": "Addresses keep their ranges in the Geo-MSAG",
    "fields": "Required fields are filled",
    "accepted": "Every layer is still accepted",
}
NOT_VERIFIED = "This draft was built before releases were verified. Build it again."
_NOBODY = {"psap": "no PSAP", "police": "no police responder", "fire": "no fire responder", "ems": "no EMS responder"}

Blanks = Mapping[str, Counter[tuple[int, str]]]
"""By layer, what `blanks.count_blanks` found."""


@dataclass(frozen=True)
class Outcome:
    key: str
    title: str
    failures: list[str]


def verify(release: Release, blanks: Blanks) -> None:
    """Notes the outcome on the release. Call it within `workspace`, once the files are written."""
    layers = _layers(release)
    earlier = _layers(release.previous) if release.previous else []
    release.verification = {
        "counties": [*_missing(release, layers, earlier), *_lost(release, earlier, "point", "ssap")],
        "responders": list(_unserved(release, layers, earlier)),
        "geo_msag": list(_lost(release, earlier, "range", "rcl")),
        "fields": list(_unfilled(release, layers, blanks)),
        "accepted": list(_unaccepted(release, layers, release.created_at)),
    }


def findings(release: Release, now: datetime | None = None) -> dict[str, list[str]] | None:
    """As `Release.verification`. For a draft, acceptance is tested afresh."""
    if release.status != Release.Status.DRAFT:
        return release.verification
    built = release.verification or {"counties": [NOT_VERIFIED]}
    return built | {"accepted": list(_unaccepted(release, _layers(release), now))}


def outcomes(release: Release) -> list[Outcome]:
    """Empty for a release that was never verified."""
    found = findings(release) or {}
    return [Outcome(key, title, found[key]) for key, title in TESTS.items() if key in found]


def _layers(release: Release) -> list[ReleasedLayer]:
    return list(release.layers.select_related("agency", "version").prefetch_related("version__upload"))


def _missing(release: Release, layers: list[ReleasedLayer], earlier: list[ReleasedLayer]) -> Iterator[str]:
    present = {(each.agency_id, each.layer): each.features for each in layers}
    released = {(each.agency_id, each.layer) for each in earlier}
    for old in earlier:
        if old.features and not present.get((old.agency_id, old.layer)) and old.layer in release.profile.layers:
            yield f"{old.agency}, {old.label}: 0 features, down from {old.features:,}."
    for each in layers:
        sent = each.version.feature_count
        if (each.agency_id, each.layer) not in released and each.layer in ADDRESSED and each.features * 2 < sent:
            yield f"{each.agency}, {each.label}: only {each.features:,} of its {sent:,} features go out."


def _unserved(release: Release, layers: list[ReleasedLayer], earlier: list[ReleasedLayer]) -> Iterator[str]:
    """A county that has never had an optional layer, as PSAP boundaries may be, is not failed for want of it."""
    had = {(each.agency_id, each.layer) for each in (*layers, *earlier)}
    services = [key for key in SERVICES if key in release.profile.layers]
    wanted = [
        {"agency_id": each.agency_id, "service": key}
        for each in layers
        for key in services
        if each.layer == "ssap" and (release.profile.layers[key].required or (each.agency_id, key) in had)
    ]
    names = {each.agency_id: each.agency.name for each in layers}
    for agency, service, addresses, example in fetch("unserved", dataset=Dataset.of_release(release), wanted=wanted):
        who = f"{addresses:,} addresses, such as {example}, have" if addresses > 1 else f"{example} has"
        yield f"{names[agency]}: {who} {_NOBODY[service]}."


def _lost(release: Release, earlier: list[ReleasedLayer], aspect: str, layer: str) -> Iterator[str]:
    """By the release's routing impact, the counties in which the layer costs too many addresses that aspect."""
    rows = AffectedAddress.objects.filter(
        impact__release=release, kind="address", aspect=aspect, layer=layer, is_loss=True
    )
    lost = dict(rows.order_by().values_list("agency").annotate(Count("id")))
    # A county with no points has an address for each side of a road.
    addresses = {each.agency: 2 * each.features for each in earlier if each.layer == "rcl"}
    addresses |= {each.agency: each.features for each in earlier if each.layer == "ssap"}
    for agency, total in addresses.items():
        if lost.get(agency.pk, 0) > allowed(total, release.profile.tolerances.harm_percent):
            yield f"{agency}: {lost[agency.pk]:,} addresses lose their {noun(aspect)}."


def _unfilled(release: Release, layers: list[ReleasedLayer], blanks: Blanks) -> Iterator[str]:
    for each in layers:
        empty = {name: total for (agency, name), total in blanks[each.layer].items() if agency == each.agency_id}
        if not empty:
            continue
        # The region has let these through, by an exception or by a milder severity.
        allowed = Finding.objects.of(each.version.upload, release.created_at).filter(
            Q(excepted=True) | ~Q(severity=Severity.CRITICAL), layer=each.layer
        )
        absent = allowed.filter(Q(excepted=True), check_id="field-missing").values_list("field", flat=True)
        counted = allowed.filter(check_id="value-required").order_by().values_list("field").annotate(Count("id"))
        excused = dict(counted) | dict.fromkeys(absent, each.features)
        if names := [name for name, total in empty.items() if total > excused.get(name, 0)]:
            listed = ", ".join(f"{name} ({empty[name]:,})" for name in names)
            fields = release.profile.layers[each.layer].fields
            is_regions = any(field.populated for field in fields if field.name in names)
            yield f"{each.agency}, {each.label}: no value in {listed}." + " See the filled-in values." * is_regions


def _unaccepted(release: Release, layers: list[ReleasedLayer], now: datetime | None) -> Iterator[str]:
    standing = Acceptance.objects.filter(agency__region=release.region).in_force()
    accepted = set(standing.filter(version__in=[each.version_id for each in layers]).values_list("version", flat=True))
    in_use = {agency: acceptances(agency) for agency in {each.agency for each in layers}}
    ended = FindingException.objects.in_force(release.created_at).filter(withdrawn_at__isnull=False)
    ended = ended.filter(agency__region=release.region, severity=Severity.CRITICAL, layer__in=ADDRESSED)
    doubtful = set(ended.values_list("agency", "layer"))
    for each in layers:
        chosen, name = in_use[each.agency].get(each.layer), f"{each.agency}, {each.label}"
        if each.version_id not in accepted:
            yield f"{name}: the version from {each.version.upload.file_name} is no longer accepted."
        elif chosen and chosen.version_id < each.version_id:
            yield f"{name}: the earlier version from {chosen.version.upload.file_name} was put back into use."
        elif (each.agency_id, each.layer) in doubtful:
            faults = Finding.objects.of(each.version.upload, now).filter(Q(excepted=False), layer=each.layer)
            if faults.filter(fingerprint__in=ended.values("fingerprint")).exists():
                yield f"{name}: it holds a critical fault whose exception was withdrawn since. Build the draft again."

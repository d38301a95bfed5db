"""Checks the region's provisioning and PSAP boundaries, and cuts a GeoPackage for each county from them."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import NamedTuple
from uuid import UUID

import pyarrow as pa
import pyogrio
import shapely
from django.conf import settings
from django.core.files import File
from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.text import get_text_list

from portal.database import dsn
from portal.tenancy.models import Agency, Region
from qc import geofiles
from qc.engine import Request, Run, run_checks
from qc.errors import CannotCheck
from qc.intake import Source, open_file
from qc.intake.mapping import LayerMapping, parse_mapping, write_mapping
from qc.profiles.model import Field, Profile
from submissions.duties import concurrence
from submissions.features.models import LayerVersion
from submissions.features.statements import Statements
from submissions.pipeline import notices
from submissions.pipeline.attempts import Attempt, run_once
from submissions.pipeline.counties import Owners, match_by_name
from submissions.profiles import profile_for
from submissions.uploads import files
from submissions.uploads.models import CountyBoundaries, RegionBoundaries

LAYERS = ("provisioning", "psap")
WGS84 = 4326
# Names each polygon's county in the region's package, so that a later version can match by it.
AGENCY_FIELD = Field("Portal_County", "portal_county", width=50)
NO_POLYGONS = "SELECT 0::bigint AS object_id, NULL::jsonb AS attributes, NULL::geometry AS geom WHERE false"
_rows = Statements(Path(__file__).parent / "sql").fetch


class Piece(NamedTuple):
    layer: str
    agency: str
    attributes: dict[str, str]
    geom: bytes


def check_region_boundaries(boundaries_id: UUID | str, now: datetime | None = None) -> None:
    run_once(RegionBoundaries, boundaries_id, _check, now)


def _check(attempt: Attempt[RegionBoundaries]) -> None:
    sent, folder = attempt.job, attempt.folder
    profile = profile_for(sent.region)
    attempt.report_stage("reading")
    sources = [
        _recognised(Source(files.fetch(sent.file, folder), sent.file_name, mapping=sent.mapping), profile, folder)
    ]
    previous = RegionBoundaries.objects.in_effect(sent.region)
    if previous and (left_out := frozenset(LAYERS) - (sources[0].layers or frozenset())):
        sources.append(Source(files.fetch(previous.package, folder), f"version {previous.version}", left_out))
    request = Request(sources, profile, agency=sent.region.slug, query_seconds=settings.QUERY_SECONDS)
    with run_checks(request, dsn(), schema=attempt.name, scratch=folder, on_progress=attempt.report) as run:
        for layer in run.layers.values():
            if layer.unusable:
                raise CannotCheck(layer.unusable)
        if "provisioning" not in run.layers:
            raise CannotCheck(
                f"{sent.file_name} holds no provisioning boundaries, which are needed to divide the PSAP boundaries "
                "among the counties; send the provisioning boundaries first, or both in one file."
            )
        attempt.report_stage("saving")
        agencies = list(sent.region.agencies.all())
        owners = _owners(run, agencies, folder)
        if not owners:
            raise CannotCheck(
                f"No polygon in {sent.file_name} could be matched to a county of {sent.region}; "
                "add a text field that holds each polygon's county name."
            )
        # In the datum that they were sent in, so that a county's check can tell whether it is the county's own.
        epsg = run.alignment.geographic_code or WGS84
        pieces = _cut(run, owners, epsg)
        notes = [*_coverage(run, profile, owners, agencies, sources[0]), *_faults(run, profile)]
        notes += run.alignment.notes(run.summary["layers"])
    _put_into_effect(attempt, profile, owners, pieces, notes, epsg)


def _recognised(source: Source, profile: Profile, folder: Path) -> Source:
    """Names the layers outright. A lone polygon layer of any other name is taken for the provisioning boundaries."""
    mapping = parse_mapping(source.mapping, profile)
    with open_file(source, folder) as file:
        polygons = [name for name, layer in file.layers.items() if layer.geometry == "polygon" and layer.features]
    for key in filter(profile.layers.__contains__, LAYERS):
        spec, chosen = profile.layers[key], mapping.layers.setdefault(key, LayerMapping())
        known = {each.casefold() for each in (spec.name, *spec.aliases)}
        if chosen.layer is None:
            exact = [name for name in polygons if name.casefold() in known]
            chosen.layer = next(iter(exact or [name for name in polygons if key in name.casefold()]), "")
    mapping.layers = {key: mapping.layers[key] for key in LAYERS if key in mapping.layers and mapping.layers[key].layer}
    if not mapping.layers:
        if len(polygons) != 1:
            raise CannotCheck(
                f"{source.name} holds no polygon layer named as provisioning or PSAP boundaries; "
                "name them Provisioning_Boundary and PSAP_Boundary, or add a mapping file."
            )
        mapping.layers["provisioning"] = LayerMapping(polygons[0])
    return replace(source, layers=frozenset(mapping.layers), mapping=write_mapping(mapping))


def _owners(run: Run, agencies: Sequence[Agency], folder: Path) -> Owners:
    found = run.layers["provisioning"]
    with open_file(found.source, folder) as file:
        owners = match_by_name(file, found.source_name, agencies)
    named = {agency for agency, _ in owners.values()}
    for agency in agencies:
        roads = LayerVersion.objects.filter(agency=agency, layer="rcl").order_by("-pk").first()
        if roads and agency not in named:
            polygons = _rows("match_by_roads", version=roads.pk, provisioning=run.features_sql("provisioning"))
            for (object_id,) in polygons:
                owners.setdefault(object_id, (agency, "where its roads lie"))
    return owners


def _cut(run: Run, owners: Owners, epsg: int) -> list[Piece]:
    layers = {key: run.features_sql(key) if key in run.layers else NO_POLYGONS for key in LAYERS}
    slugs = json.dumps({object_id: agency.slug for object_id, (agency, _) in owners.items()})
    pieces = []
    for layer, agency, object_id, attributes, geom in _rows("cut_boundaries", owners=slugs, epsg=epsg, **layers):
        if geom is None:
            raise CannotCheck(f"The provisioning polygon with OBJECTID {object_id} has no shape; draw or delete it.")
        pieces.append(Piece(layer, agency, {**json.loads(attributes), AGENCY_FIELD.key: agency}, bytes(geom)))
    return pieces


def _coverage(run: Run, profile: Profile, owners: Owners, agencies: Sequence[Agency], own: Source) -> list[str]:
    notes = [
        f"{profile.layers[key].label}: kept from {layer.source.name}."
        for key, layer in run.layers.items()
        if layer.source != own
    ]
    matched = {agency for agency, _ in owners.values()}
    if left_out := [agency.name for agency in agencies if agency not in matched]:
        notes.append(f"No polygon was matched to {get_text_list(left_out, 'or')}, whose own boundaries will be used.")
    if spare := run.layers["provisioning"].features - len(owners):
        notes.append(f"{spare:,} of the provisioning polygons belong to no county in the portal, and are left out.")
    return notes


def _faults(run: Run, profile: Profile) -> list[str]:
    notes = []
    rows = _rows("boundary_faults", layers=list(run.layers), findings=run.findings_sql)
    for severity, layer, message, latitude, longitude, others in rows:
        place = "" if latitude is None else f" Near {latitude:.5f}, {longitude:.5f}."
        more = f" There are {others:,} more like it." if others else ""
        notes.append(f"{profile.layers[layer].label}, {severity}: {message}{place}{more}")
    errored = [check for check, outcome in run.summary["checks"].items() if outcome["status"] == "errored"]
    return notes + [f"The check {check} could not be completed." for check in errored]


def _put_into_effect(
    attempt: Attempt[RegionBoundaries],
    profile: Profile,
    owners: Owners,
    pieces: list[Piece],
    notes: list[str],
    epsg: int,
) -> None:
    sent = attempt.job
    previous = RegionBoundaries.objects.in_effect(sent.region)
    before = _outlines(files.fetch(previous.package, attempt.folder), profile) if previous else {}
    with files.all_or_nothing(f"boundaries/{sent.pk}/{sent.attempt}") as folder:

        def package(stem: str, its: list[Piece]) -> str:
            path = attempt.folder / f"{stem}.gpkg"
            _write(path, profile, its, epsg)
            with path.open("rb") as content:
                return folder.put(stem, File(content, path.name))

        cuts = []
        for agency, how in dict(owners.values()).items():
            its = [piece for piece in pieces if piece.agency == agency.slug]
            layers, key = Counter(piece.layer for piece in its), package(f"county-{agency.pk}", its)
            cuts.append(CountyBoundaries(boundaries=sent, agency=agency, file=key, layers=layers, matched_by=how))
        whole = package("region", pieces)
        with transaction.atomic():
            region = Region.objects.select_for_update(no_key=True).get(pk=sent.region_id)
            version = (region.boundaries.aggregate(last=Max("version"))["last"] or 0) + 1
            if previous:
                after = _outlines(attempt.folder / "region.gpkg", profile)
                notes = [*concurrence.follow(region, before, after, previous.received_at, timezone.now()), *notes]
            attempt.end(RegionBoundaries.Status.CHECKED, version=version, package=whole, notes=notes)
            CountyBoundaries.objects.bulk_create(cuts)
            notices.boundaries_in_effect(sent, [cut.agency for cut in cuts])


def _outlines(package: Path, profile: Profile) -> concurrence.Outlines:
    layer = profile.layers["provisioning"].name
    if layer not in pyogrio.list_layers(package)[:, 0]:  # The region has changed its profile since.
        return {}
    _, _, shapes, (counties,) = pyogrio.raw.read(package, layer=layer, columns=[AGENCY_FIELD.name])
    valid = shapely.make_valid(shapely.from_wkb(shapes))
    return {county: shapely.union_all(valid[counties == county]) for county in set(counties)}


def _write(path: Path, profile: Profile, pieces: list[Piece], epsg: int) -> None:
    for key in LAYERS:
        if rows := [{**piece.attributes, "geom": piece.geom} for piece in pieces if piece.layer == key]:
            layer = replace(profile.layers[key], fields=(*profile.layers[key].fields, AGENCY_FIELD))
            schema = pa.schema({**{field.key: pa.string() for field in layer.fields}, "geom": pa.binary()})
            geofiles.write_layer(path, layer, pa.Table.from_pylist(rows, schema), f"EPSG:{epsg}")

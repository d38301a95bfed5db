"""The values that go into a release's files: as the county sent them, filled in by the region, or in NENA's form."""

import json
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from itertools import count
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.db.models import Count

from portal.accounts.models import User
from portal.audit.log import record
from portal.tenancy.models import Region
from qc import geofiles, streets
from qc.engine.templates import ADDRESSED, STREET_KEYS
from qc.intake.drafting import SERVICE_URNS
from qc.profiles import load_profile
from qc.profiles.model import Field, Layer, Profile
from qc.street_names import STREET_KEYS as LEGACY_STREET_KEYS
from qc.street_names import spell_out
from qc.text import TYPED_NULL
from submissions.features.models import Feature
from submissions.releases.datasets import Dataset
from submissions.releases.models import PopulatedValues, Release
from submissions.releases.statements import execute, render

NENA = "nena-v2"
COPIES = {"nena": NENA, "nena3": "nena-v3"}
"""The standards that a release is also written in, by how their files' keys begin."""
BY_COUNTY = ("county_codes", "psap_uris")
RESPONDER_KEYS = {"police", "fire", "ems", "psap_name", "psap_uri"}
NENA_KEYS = {"nguid", "source_agency", "updated", "service_urn", "road_class", "country", "country_l", "country_r"}
NENA_KEYS |= {"county", "county_l", "county_r"}
ROAD_CLASSES = {"SERVICE": "Service Drive", "WALKWAY": "Walkway/Pedestrian Trail", "TRAIL": "Bike Path or Trail"}
"""NENA's names for those of CAPCOG's classes that it calls otherwise."""


def is_populated(profile: Profile, field: Field) -> bool:
    return field.populated or field.required == "empty" or (field.key == "nguid" and profile.nguid_local_allowed)


def populated_keys(profile: Profile, *layers: str) -> set[str]:
    """Without the endings that tell a road's sides apart."""
    return {
        field.key.removesuffix("_l").removesuffix("_r")
        for key in layers or profile.layers
        for field in profile.layers[key].fields
        if is_populated(profile, field)
    }


def layers_with_responders(profile: Profile) -> list[str]:
    return [key for key in ADDRESSED if key in profile.layers and populated_keys(profile, key) & RESPONDER_KEYS]


def values_for(region: Region) -> PopulatedValues:
    return PopulatedValues.objects.filter(region=region).first() or PopulatedValues(region=region)


def shown_values(region: Region) -> dict[str, Any]:
    """As `set_values` takes them: counties go by their slugs."""
    values, slugs = values_for(region), {str(each.pk): each.slug for each in region.agencies.all()}
    by_county = {
        name: {slugs[pk]: value for pk, value in getattr(values, name).items() if pk in slugs} for name in BY_COUNTY
    }
    return {"provider": values.provider, "tandem_codes": values.tandem_codes, **by_county}


@transaction.atomic
def set_values(
    region: Region, user: User, provider: str, tandem_codes: dict[str, str], **by_county: dict[str, str]
) -> None:
    values, ids = values_for(region), {each.slug: str(each.pk) for each in region.agencies.all()}
    values.provider = provider
    values.tandem_codes = {tandem.strip().upper(): code for tandem, code in tandem_codes.items() if code}
    if len(set(values.tandem_codes.values())) < len(values.tandem_codes):
        raise ValidationError("Two tandems have the same ESSID. Give each its own.")
    for name in BY_COUNTY:
        if unknown := by_county[name].keys() - ids.keys():
            raise ValidationError({name: f"{region} has no county “{min(unknown)}”."})
        setattr(values, name, {ids[slug]: value for slug, value in by_county[name].items() if value})
    values.save()
    record(user, "populated-values-changed", region, "Changed the values that releases are filled in with.")


class Values:
    """Writes the queries for one release's files."""

    def __init__(self, release: Release, dataset: Dataset) -> None:
        """Call it within `workspace`."""
        self.release, self.profile = release, release.profile
        self.schemas = {"region": self.profile}
        self.schemas |= {schema: load_profile(key) for schema, key in COPIES.items() if key != self.profile.key}
        self.values = _with_tandem_codes(values_for(release.region), dataset)
        self.values.provider = self.values.provider or release.region.name
        psaps = Feature.objects.filter(version__in=[each for each in dataset.versions if each.layer == "psap"])
        counted = psaps.values_list("version__agency").annotate(psaps=Count("label", distinct=True))
        several_psaps = {agency for agency, _ in counted.filter(psaps__gt=1)}
        self.counties = [
            {
                "id": agency.pk,
                "slug": agency.slug,
                "domain": next(iter(agency.nguid_domains), None),
                "code": self.values.county_codes.get(str(agency.pk)),
                "psap_uri": None if agency.pk in several_psaps else self.values.psap_uris.get(str(agency.pk)),
            }
            for agency in release.region.agencies.all()
        ]
        self.spells_out = not self.profile.layers["rcl"].field("name")
        if self.spells_out:
            _spell_out_streets(dataset)
        self.numbered = [key for key in ADDRESSED if "local_id" in populated_keys(self.profile, key)]
        for key in self.numbered:
            execute("assign_ids", region=release.region_id, layer=key, dataset=dataset)

    def layer(self, schema: str, key: str) -> Layer | None:
        """The layer in one schema, with each field's key changed to the name of its column in `query`."""
        layer = self.schemas[schema].layers.get(key)
        if layer is None:
            return None
        fields = (replace(field, key=f"{self._how(schema, key, field)}_{field.key}") for field in layer.fields)
        return replace(layer, fields=tuple(fields))

    def batches(self, dataset: Dataset, key: str, changes: Sequence[str] = ()) -> tuple[pa.Schema, geofiles.Batches]:
        """The rows of `query`, with no null left that was typed as text."""
        schema, batches = geofiles.query_batches(connection.connection, self.query(dataset, key, changes))

        def cleaned() -> geofiles.Batches:
            with closing(batches):
                for each in batches:
                    yield pa.record_batch([*map(_without_typed_nulls, each.columns)], schema=schema)

        return schema, cleaned()

    def query(self, dataset: Dataset, key: str, changes: Sequence[str] = ()) -> str:
        """One layer's columns for every schema. With `changes`, only those kinds of change, in the region's schema."""
        columns: dict[str, tuple[Profile, Field, str]] = {}
        for schema in ["region"] if changes else self.schemas:
            profile = self.schemas[schema]
            for field in profile.layers[key].fields if key in profile.layers else ():
                how = self._how(schema, key, field)
                if how != "sent" or self.profile.layers[key].field(field.key):
                    columns.setdefault(f"{how}_{field.key}", (profile, field, how))
        return render(
            "export",
            release=self.release,
            dataset=dataset,
            layer=key,
            geometry=self.profile.layers[key].geometry,
            columns=columns,
            changes=changes,
            values=self.values,
            counties=self.counties,
            spelled=self.spells_out,
            numbered=key in self.numbered,
            with_responders=key in layers_with_responders(self.profile),
            service_urns=SERVICE_URNS,
            road_classes={each.upper(): each for each in load_profile(NENA).domains["road_class"].values}
            | ROAD_CLASSES,
            abbreviations={
                **{word: short.title() for word, short in streets.TYPE_ABBREVIATIONS.items()},
                **streets.DIRECTIONAL_ABBREVIATIONS,
                "COUNTY": "Co",
            },
        )

    def _how(self, schema: str, layer: str, field: Field) -> str:
        if schema in COPIES and (field.key in NENA_KEYS or (self.spells_out and field.key in STREET_KEYS)):
            return "nena"
        own = self.profile.layers[layer].field(field.key)
        if own and own.key == "road_nguid":
            own = self.profile.layers["rcl"].field("nguid")
        return "populated" if own and is_populated(self.profile, own) else "sent"


def _without_typed_nulls(column: pa.Array) -> pa.Array:
    if not pa.types.is_string(column.type) or not pc.any(pc.match_substring(column, "<")).as_py():
        return column
    return pc.if_else(pc.match_substring_regex(column, rf"^\s*{TYPED_NULL}\s*$"), None, column)


def _with_tandem_codes(values: PopulatedValues, dataset: Dataset) -> PopulatedValues:
    """A tandem that staff have given no ESSID takes the next free one, and keeps it."""
    zones = Feature.objects.filter(version__in=[each for each in dataset.versions if each.layer == "esz"])
    tandems = {str(each or "").strip().upper() for each in zones.values_list("attributes__tandem", flat=True)}
    free = (code for number in count(1) if (code := f"{number:02d}") not in values.tandem_codes.values())
    if new := sorted(tandems - {"", *values.tandem_codes}):
        values.tandem_codes |= dict(zip(new, free, strict=False))
        values.save()
    return values


def _spell_out_streets(dataset: Dataset) -> None:
    """NENA's name parts for each street of a standard that has only the abbreviated ones."""
    with connection.cursor() as cursor:
        features = " UNION ALL ".join(f"({dataset.sql(key)})" for key in ADDRESSED)
        cursor.execute(f"SELECT DISTINCT ON (legacy_street) legacy_street, attributes::text FROM ({features}) AS f")
        spelled = {
            street: spell_out({key: json.loads(sent).get(key, "") for key in LEGACY_STREET_KEYS}).parts
            for street, sent in cursor.fetchall()
        }
    filled = {street: {key: part for key, part in parts.items() if part} for street, parts in spelled.items()}
    execute("spelled", streets=filled)

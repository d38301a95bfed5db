"""What the engine's SQL templates can use: the shared macros, and the constants that Python and SQL have in common."""

import re
from collections.abc import Callable
from pathlib import Path

from markupsafe import Markup

from qc import spellings, streets, text
from qc.checks.catalogue import CATALOGUE, FOLDER
from qc.sql import Renderer, literal

STREET_KEYS = (
    "pre_mod",
    "pre_dir",
    "pre_type",
    "pre_sep",
    "name",
    "post_type",
    "post_dir",
    "post_mod",
    "travel_direction",
)
LEGACY_KEYS = ("legacy_pre_dir", "legacy_name", "legacy_type", "legacy_post_dir")
SUBADDRESS_KEYS = (
    *("site", "subsite", "building", "wing", "floor", "unit", "unit_type", "unit_value"),
    *("room", "section", "row_name", "seat", "location_marker", "location"),
)
ROUTING_LAYERS = ("esz", "psap", "police", "fire", "ems", "municipal")
SERVICES = ("psap", "police", "fire", "ems")
ADDRESSED = ("rcl", "ssap")
LOCALITY_KEYS = ("community", "municipality", "postal_code", "county")
BRIEF_KEYS = ("expires", "community", "county")
"""All that the test of a replacement reads of a point, a polygon or an ALI record."""
SHARED_KEYS = frozenset({
    *STREET_KEYS, *LEGACY_KEYS, *LOCALITY_KEYS, *BRIEF_KEYS, "street", "full_name", "abbreviated_name", "street_alias",
    "source_agency", "provider", "country", "state", "fips", "legacy_county_id", "additional_code", "unincorporated",
    "neighborhood", "postal_community", "esn", "police", "fire", "ems", "psap_name", "psap_uri", "placement", "valid",
    "road_class", "road_class_code", "route_id", "one_way", "speed_limit", "service_class",
})  # fmt: skip
"""The fields, without `_l` or `_r`, whose values are mostly the same along a street. They are stored once for all."""
OWN_DESIGNATORS = {"building": "bldg", "floor": "fl", "room": "rm", "unit_type": "unit", "unit_value": ""}
"""What a subaddress field's value is taken to begin with, where that is not the field's key."""
_ABBREVIATIONS = {**streets.TYPE_ABBREVIATIONS, **streets.DIRECTIONAL_ABBREVIATIONS}


def stored(feature: str) -> Callable[[str], Markup]:
    """What the macros take as `value`, for a feature whose fields are in its `attributes`."""
    return lambda key: Markup(f"({feature}.attributes ->> {literal(key)})")


RENDERER = Renderer(FOLDER, Path(__file__).parent / "sql", FOLDER.parent / "fixes")
ENVIRONMENT = RENDERER.environment
ENVIRONMENT.filters.update(
    metres=lambda feet: feet * 0.3048,
    as_key=lambda key, mapping: mapping[key],
    pattern=re.escape,
    street_key=spellings.street_key,
    listing=lambda domain: {value.upper(): value for value in domain.values},
)
ENVIRONMENT.globals.update(
    stored=stored,
    STREET_KEYS=STREET_KEYS,
    LEGACY_KEYS=LEGACY_KEYS,
    SUBADDRESS_KEYS=SUBADDRESS_KEYS,
    ROUTING_LAYERS=ROUTING_LAYERS,
    BRIEF_KEYS=BRIEF_KEYS,
    SHARED_KEYS=SHARED_KEYS,
    SERVICES=SERVICES,
    ADDRESSED=ADDRESSED,
    LOCALITY_KEYS=LOCALITY_KEYS,
    OWN_DESIGNATORS=OWN_DESIGNATORS,
    DESIGNATORS=sorted(set(spellings.DESIGNATORS.values())),
    UNIT_WORDS=spellings.DESIGNATORS | spellings.FRACTIONS | spellings.CARDINALS | spellings.FLOORS,
    FLOORS="|".join(spellings.FLOORS),
    GENERIC_WORDS=sorted(spellings.TYPES | spellings.DIRECTIONALS | spellings.ROUTES),
    PLAIN_TYPES=sorted(spellings.PLAIN_TYPES),
    HIDDEN=text.HIDDEN,
    SPACES=text.SPACES,
    TYPED_NULL=text.TYPED_NULL,
    PLACE_PATTERNS=text.PLACE_PATTERNS,
    ABBREVIATIONS=_ABBREVIATIONS,
    LOCAL_TYPES=streets.LOCAL_TYPES,
    EXPANSIONS={short: streets.expand(short).upper() for short in _ABBREVIATIONS.values()},
    ONE_ROW={
        kind: [each.id for each in CATALOGUE.values() if each.one_row == kind]
        for kind in ("layer", "field", "value", "mistake", "street", "twins", "pair")
    },
    SAME_PLACE=0.01,
    # Surveyed and generated coordinates are often round, so a grid's lines are set off from round numbers by this.
    OFF_ROUND=0.317,
    # A message holds these in place of the names of its feature and of the first feature that it conflicts with.
    IT=Markup("chr(1)"),
    OTHER=Markup("chr(2)"),
)
# In this order, since each may use those before it.
for _name in (
    "text",
    "dates",
    "address",
    "naming",
    "spatial",
    "hits",
    "matching",
    "gate",
    "store",
    "edges",
    "rows",
    "places",
):
    RENDERER.add_macros(_name, f"macros/{_name}.sql")


def render(template: str, **context: object) -> str:
    return RENDERER.render(template, **context)

"""Renders the SQL templates. Whatever a template prints becomes a quoted literal, unless it is marked as SQL."""

import json
from pathlib import Path

import jinja2
from markupsafe import Markup
from psycopg import sql

from qc import streets
from qc.checks.catalogue import FOLDER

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
_ABBREVIATIONS = {**streets.TYPE_ABBREVIATIONS, **streets.DIRECTIONAL_ABBREVIATIONS}


def identifier(*parts: str) -> Markup:
    return Markup(sql.Identifier(*parts).as_string())


@jinja2.pass_context  # Without it, Jinja would print a constant at compile time, unquoted.
def _literal(context: object, value: object) -> Markup:
    if isinstance(value, Markup):
        return value
    if isinstance(value, jinja2.Undefined):
        str(value)  # Raises, naming what is undefined.
    if isinstance(value, list | tuple | set | frozenset):
        return Markup(f"{sql.Literal([str(each) for each in value]).as_string()}::text[]")
    return Markup(sql.Literal(value).as_string())


# Autoescaping is on only so that macros return Markup, which tells SQL from values.
ENVIRONMENT = jinja2.Environment(
    loader=jinja2.FileSystemLoader([FOLDER, Path(__file__).parent / "sql"]),
    autoescape=True,
    finalize=_literal,
    undefined=jinja2.StrictUndefined,
    auto_reload=False,
)
ENVIRONMENT.filters.update(
    sql=Markup,
    identifier=identifier,
    json=json.dumps,
    metres=lambda feet: feet * 0.3048,
    as_key=lambda key, mapping: mapping[key],
    listing=lambda domain: {value.upper(): value for value in domain.values},
)
ENVIRONMENT.globals.update(
    STREET_KEYS=STREET_KEYS,
    LEGACY_KEYS=LEGACY_KEYS,
    SUBADDRESS_KEYS=SUBADDRESS_KEYS,
    ROUTING_LAYERS=ROUTING_LAYERS,
    ABBREVIATIONS=_ABBREVIATIONS,
    EXPANSIONS={short: streets.expand(short).upper() for short in _ABBREVIATIONS.values()},
    SAME_PLACE=0.01,
    # A message holds these in place of the names of its feature and of the first feature that it conflicts with.
    IT=Markup("chr(1)"),
    OTHER=Markup("chr(2)"),
)
ENVIRONMENT.globals["m"] = ENVIRONMENT.get_template("macros/general.sql").module
ENVIRONMENT.globals["matching"] = ENVIRONMENT.get_template("macros/matching.sql").module


def render(template: str, **context: object) -> str:
    return ENVIRONMENT.get_template(template).render(context)

"""New points and roads, with the values that their place gives them and IDs of their own."""

import re
import uuid
from contextlib import suppress

import shapely

from qc.addresses.known import NOTHING
from qc.engine.templates import LOCALITY_KEYS
from qc.fixes.edits import naming, ranges, shapes
from qc.fixes.edits.asked import Asked, Refused
from qc.fixes.edits.data import EditedData, Near, Row, Values
from qc.fixes.edits.drafts import LABEL, Draft, Drafted
from qc.fixes.edits.fields import WHOLE_NUMBER, OwnFields
from qc.fixes.edits.following import in_case_of
from qc.fixes.edits.naming import feet
from qc.fixes.edits.values import on_street
from qc.fixes.model import FIRST_OWN_PIECE
from qc.fixes.writing import ByHand
from qc.intake import SourceField
from qc.intake.guesser.identity import is_guid, is_nguid
from qc.intake.names import plain
from qc.intake.rules import LEGACY_KEYS, NUMBER_KEYS, STREET_KEYS, base_key
from qc.intake.splits import Splitter

_OF_THE_PLACE = (*LOCALITY_KEYS, "postal_community", "esn", "state", "unincorporated", "neighborhood")
"""A new point takes these from its road's side, unless the polygons say otherwise."""
_OF_THE_AREA = frozenset(
    {*_OF_THE_PLACE, "source_agency", "provider", "country", "fips", "legacy_county_id", "additional_code"}
)
"""A new feature keeps these from the one that it is made like. Its other fields start empty."""
_EMPTY = {"text": " ", "integer": "0", "real": "0"}
"""For a field that cannot be null, as ArcGIS writes it."""
_parts_of = Splitter({}, NOTHING, NUMBER_KEYS).address


def add_point(data: EditedData, asked: Asked, piece: int, seed: str) -> Drafted:
    place, fields = shapes.one_place(data, asked), data.fields("ssap")
    address: Values = dict(_parts_of(asked.address)) if asked.address else {}
    roads = [each for each in data.nearest("rcl", place) if naming.street(each.row.values)]
    road = next((each for each in roads if not address or naming.is_same_street(each.row.values, address)), None)
    street = road.row.values if road else address
    model = _model(data, data.nearest("ssap", place), street)
    own = shapes.differing(data, model, (_side_values(road, place) if road else {}) | data.zones_at(place))
    typed = dict(asked.values)
    if _is_number_alone(typed.get(whole := _field_of_whole_address(fields)) or ""):
        address |= _parts_of(f"{typed.pop(whole)} {naming.street(street)}")
    own |= _street_and_number(data, model, street, address)
    shape = shapes.like(data, "ssap", data.in_file("ssap", place))
    own |= fresh_ids(fields, model, piece, seed) | typed
    draft = Draft(model, own, shape, becomes="at the place", piece=piece, blank=_blank(fields))
    if road:
        note = f"It takes its street name from {naming.street(street)}, {feet(road.meters)} away."
    else:
        note = f"No road near it is named {naming.street(street)}." if address else "No named road is near it."
    is_numbered = any(re.search("^[0-9]", own.get(name) or "") for name in fields.sources_of(["number"]))
    notes = [note] if is_numbered else ["It has no house number yet.", note]
    return Drafted(f"Add {LABEL}", [draft], notes + _about_height(shape))


def add_road(data: EditedData, asked: Asked, piece: int, seed: str) -> Drafted:
    if len(asked.places) < 2:
        raise Refused("Draw the road on the map, from its FROM end to its TO end.")
    fields, vertices = data.fields("rcl"), data.measured(asked.places)
    start, end = (shapes.snapped(data, each, shapes.reach_of(data, asked)) for each in (vertices[0], vertices[-1]))
    line = shapely.remove_repeated_points(shapely.LineString([start.place, *vertices[1:-1], end.place]))
    if not line.length:
        raise Refused("The road has no length. Draw it again, with its ends farther apart.")
    model = _model(data, data.nearest("rcl", line.interpolate(0.5, normalized=True)), {})
    own = shapes.differing(data, model, _on_both_sides(model) | shapes.zones_beside(data, line))
    with suppress(Refused):
        own |= {name: "0" for names in ranges.fields_of(fields) for name in names}
    own |= fresh_ids(fields, model, piece, seed) | asked.values
    shape = shapes.like(data, "rcl", data.in_file("rcl", line))
    draft = Draft(model, own, shape, becomes=f"{feet(line.length)} long", piece=piece, blank=_blank(fields))
    notes = [f"Its {name} end is snapped to {each.to}." for name, each in (("FROM", start), ("TO", end)) if each.to]
    return Drafted(f"Draw {LABEL}", [draft], (notes or ["Neither end meets another road."]) + _about_height(shape))


def fresh_ids(fields: OwnFields, model: Row, piece: int, seed: str) -> Values:
    """By the file's field name, in the form of the model's own. The same seed gives the same IDs."""
    ids: Values = {}
    for field in fields.match.layer.fields:
        name = field.name
        keys = [key for key in fields.keys_of(name) if key in ("nguid", "local_id")]
        guid = str(uuid.uuid5(uuid.NAMESPACE_OID, f"{seed} {piece} {name}")).upper()
        if field.storage == "global_id" or plain(name).startswith("globalid"):
            ids[name] = f"{{{guid}}}"
        elif keys and name in fields.editable:
            is_the_regions = all(each.populated for each in fields.match.spec.fields if each.key in keys)
            ids[name] = None if is_the_regions else _fresh_id(fields, field, model.own[name] or "", piece, guid)
    return ids


def _fresh_id(fields: OwnFields, field: SourceField, example: str, piece: int, guid: str) -> str:
    example = example or next(iter(field.samples), "")
    if field.type in ("integer", "real") or re.fullmatch(WHOLE_NUMBER, example):
        # A proposed split numbers its piece from the highest ID on, by its road's OBJECTID.
        return str(fields.highest_number(field.name) + fields.match.layer.features + 2 + piece - FIRST_OWN_PIECE)
    if field.storage or is_guid(example):
        return guid if is_guid(example) and not example.startswith("{") else f"{{{guid}}}"
    own_part = r"(?<=:)[^:]+(?=:[^:]+$)" if example.lower().startswith("urn:") else r"^[^@]+"
    form = re.sub(own_part, "{}", example) if is_nguid(example) else "{}"
    room = field.width - len(form) + 2 if field.width else len(guid)
    return form.replace("{}", guid if room >= len(guid) else guid.replace("-", "")[:room])


def _model(data: EditedData, near: list[Near], street: Values) -> Row:
    """The feature that a new one is made like. One on its street shows how the county spells that."""
    near = [each for each in near if data.is_in_source(each.row.layer, each.row.object_id)]
    if not near:
        raise Refused("A new feature takes its values from one nearby, but no feature in this layer has a shape.")
    named = [each for each in near if naming.street(each.row.values)] or near
    return next((each for each in named if naming.is_same_street(each.row.values, street)), named[0]).row


def _side_values(road: Near, place: shapely.Point) -> Values:
    line = min(shapely.get_parts(road.shape), key=place.distance)
    suffix = "_l" if shapes.is_left(line, place) else "_r"
    return {key: road.row.values.get(key + suffix) for key in _OF_THE_PLACE}


def _on_both_sides(road: Row) -> Values:
    """A side with no numbers often has no community either, so a new road takes whichever side has one."""
    keys = [key for key in _OF_THE_AREA if f"{key}_l" in road.values]
    return {key + side: road.values[f"{key}_l"] or road.values.get(f"{key}_r") for key in keys for side in ("_l", "_r")}


def _about_height(shape: shapely.Geometry) -> list[str]:
    return ["The new feature's elevation (Z) is 0, because the portal has no elevation data."] if shape.has_z else []


def _field_of_whole_address(fields: OwnFields) -> str:
    """The one that holds both the number and the street, if there is such a field."""
    of_street = fields.sources_of((*STREET_KEYS, *LEGACY_KEYS))
    return next((name for name in fields.sources_of(NUMBER_KEYS) if name in of_street), "")


def _is_number_alone(typed: str) -> bool:
    return bool(re.fullmatch(r"[0-9]+ ?([A-Za-z]|[0-9]/[0-9])?", typed))


def _street_and_number(data: EditedData, model: Row, street: Values, address: Values) -> Values:
    fields = data.fields("ssap")
    of_street, of_number = fields.sources_of((*STREET_KEYS, *LEGACY_KEYS)), fields.sources_of(NUMBER_KEYS)
    number = {key: address.get(key) or None for key in NUMBER_KEYS}
    if whole := _field_of_whole_address(fields):
        return {
            whole: in_case_of(model.own[whole], f"{naming.joined(number, NUMBER_KEYS)} {naming.street(street)}".strip())
        }
    own: Values = {}
    if naming.is_same_street(model.values, street):
        own = {name: model.own[name] for name in of_street}
    elif naming.street(street):
        with suppress(ByHand):
            own = {name: model.own[name] for name in of_street} | on_street(data, model, street)
    if len(of_number) == 1 and not fields.field_for("number"):
        return own | {of_number[0]: "".join(filter(None, number.values())) or None}
    return own | fields.as_far_as_possible(number | {"unit": address.get("unit") or None}, {})


def _blank(fields: OwnFields) -> Values:
    blank: Values = {}
    for field in fields.match.layer.fields:
        keys = {base_key(key) for key in fields.keys_of(field.name)}
        is_kept = (keys and keys <= _OF_THE_AREA) or keys == {"updated"} or field.name in fields.managed
        is_kept = is_kept or field.name in fields.match.leave_out
        if not is_kept and (field.nullable or (field.type in _EMPTY and not field.storage.startswith("guid"))):
            blank[field.name] = None if field.nullable else _EMPTY[field.type]
    return blank

"""The parts of the answer to a call, and how a change in each is put into words.

An aspect is a word such as `range`, the key of a boundary layer for who answers there, or `LAYER.KEY` for another value
of that layer, such as `fire.service_uri`.
"""

from qc.profiles.model import Profile
from qc.routing.limits import LITTLE_MOVE_FT

PLACE_KEYS = (
    *("community", "municipality", "unincorporated", "neighborhood", "postal_community", "postal_code"),
    *("county", "state", "country", "esn"),
)
PARTS = ("street", "legacy_street", "number", "unit", *PLACE_KEYS)
"""What a point, or the side of a road, says of an address."""
VITAL_PARTS = ("street", "legacy_street", "number", "community", "esn")
"""A call is routed on these, so emptying one is a loss. Emptying another is a change."""
TOPICS = {
    "legacy_street": "street",
    "side": "place",
    "range_place": "place",
    "esz": "esn",
    "municipal": "municipality",
    "esz.police": "police",
    "esz.fire": "fire",
    "esz.ems": "ems",
    "esz.service_uri": "psap",
    "psap.service_uri": "psap",
}
"""The aspects that two layers say under different names. Any other aspect is its own topic."""

_NOUNS = {
    "point": "address point",
    "range": "road range",
    "street": "street name",
    "legacy_street": "legacy street name",
    "number": "house number",
    "community": "MSAG community",
    "unincorporated": "unincorporated community",
    "postal_community": "postal community",
    "postal_code": "ZIP code",
    "esn": "ESN",
    "esz": "emergency service zone",
    "psap": "PSAP",
    "police": "police responder",
    "fire": "fire responder",
    "ems": "EMS responder",
    "municipal": "city",
    "service_uri": "URI",
}
_EFFECTS = {
    "valid": "would stop validating",
    "place": f"would have {{whose}} point moved over {LITTLE_MOVE_FT} ft, or to another house",
    "range_place": f"would be put over {LITTLE_MOVE_FT} ft away by {{whose}} road's range",
    "side": "would be put on the other side of the road by {whose} range",
    "provisioning": "would lie outside the provisioning boundary",
}


def answering_layers(profile: Profile) -> list[str]:
    """The boundary layers that have a part in the answer."""
    services = [key for key, layer in profile.layers.items() if layer.field("service_uri")]
    return list(dict.fromkeys(("esz", "municipal", "provisioning", *services)))


def noun(aspect: str) -> str:
    layer, _, key = aspect.partition(".")
    name = _NOUNS.get(layer, layer.replace("_", " "))
    return f"{'zone' if layer == 'esz' else name}'s {_NOUNS[key]}" if key else name


def effect(aspect: str, old: str | None, new: str | None, *, is_loss: bool, whose: str = "their") -> str:
    """What follows "113 addresses". A value is None where those addresses have several."""
    if aspect in ("point", "range", "valid") and not is_loss:
        what = "validate" if aspect == "valid" else f"match {whose} {noun(aspect)}"
        return f"would no longer {what} under the old name or number"
    if aspect in _EFFECTS:
        return _EFFECTS[aspect].format(whose=whose)
    if new == "":
        return f"would lose {whose} {noun(aspect)}" if is_loss else f"would have {whose} {noun(aspect)} emptied"
    if old is None or new is None:
        return f"would get another {noun(aspect)}"
    if aspect in PARTS or "." in aspect:
        return f"would have {whose} {noun(aspect)} changed from {old} to {new}"
    return f"would go from {old} to {new}"

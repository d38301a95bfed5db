"""What a feature is called, from its values by canonical key. `label` in qc/checks/macros/naming.sql says the same."""

from collections.abc import Iterable, Mapping

from qc.addresses.streets import legacy_parts, split_street
from qc.intake.rules import LEGACY_KEYS, NUMBER_KEYS, STREET_KEYS
from qc.spellings import street_key
from qc.text import tidy, trimmed

Values = Mapping[str, str | None]

_UNIT_KEYS = ("building", "floor", "unit", "room")
_AREA_KEYS = ("display_name", "name", "municipality", "county")


def joined(values: Values, keys: Iterable[str]) -> str:
    return trimmed(" ".join(values.get(key) or "" for key in keys))


def street_parts(values: Values) -> dict[str, str | None]:
    """NENA's parts and the legacy ones. Where a layer has only one of the two, the other is worked out."""
    given = {key: values.get(key) or "" for key in (*STREET_KEYS, *LEGACY_KEYS)}
    if not given["legacy_name"]:
        given |= legacy_parts(given)
    elif not given["name"]:
        spelled = split_street(joined(given, ("pre_mod", "pre_type", *LEGACY_KEYS, "post_mod")), {})
        given |= {key: spelled.get(key, "") for key in STREET_KEYS}
    return {key: value or None for key, value in given.items()}


def street(values: Values) -> str:
    """As the map labels it, such as N MAIN ST."""
    return tidy(joined(street_parts(values), LEGACY_KEYS))


def is_same_street(first: Values, second: Values) -> bool:
    return street_key(street(first)) == street_key(street(second))


def label(layer: str, values: Values) -> str:
    if layer == "rcl":
        return street(values) or "a road with no name"
    if layer == "ssap":
        address = " ".join([joined(values, NUMBER_KEYS), street(values), joined(values, _UNIT_KEYS)])
        return tidy(address) or "a point with no address"
    if layer == "esz" and values.get("esn"):
        return f"ESN {values['esn']}"
    return next(filter(None, (joined(values, [key]) for key in _AREA_KEYS)), "a feature")


def feet(meters: float) -> str:
    length = meters / 0.3048
    return f"{length:,.0f} ft" if length >= 10 else f"{length:.1f} ft"

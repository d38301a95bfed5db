"""The rules that a profile's parts must keep among themselves."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from datetime import date

from qc.profiles.model import Layer, Profile
from qc.profiles.typed import BadSetting, require_known

# Keys become parts of table and column names in PostgreSQL, which keeps 63 bytes of a name.
_KEY = re.compile(r"[a-z][a-z0-9_]{0,39}")
_RESERVED_KEYS = {"object_id", "geom"}


def check_consistency(profile: Profile) -> None:
    if not any(layer.required for layer in profile.layers.values()):
        raise BadSetting("it has no required layer")
    _require_distinct((layer.name for layer in profile.layers.values()), "two layers")
    for layer in profile.layers.values():
        _check_layer(profile, layer)
    keys = {each.key for layer in profile.layers.values() for each in layer.fields}
    for setting in ("full_name_parts", "unnamed_road", "address_key"):
        for key in getattr(profile, setting):
            require_known(key, keys, "field key", setting)
    for key in profile.mixed_case:
        require_known(key, {each.removesuffix("_l") for each in keys}, "field key", "mixed_case")
    for code in profile.exception_codes:
        if not re.fullmatch(r"[0-9]{3}", code):
            raise BadSetting(f"exception_codes holds {code!r}, and a code has three digits")
    _check_numbers(profile)
    _check_agreement(profile)
    for name, letters in profile.state_names.items():
        if not re.fullmatch("[A-Z]{2}", letters):
            raise BadSetting(f'state_names.{name} must be two capital letters, such as "TX"')


def _check_agreement(profile: Profile) -> None:
    for name, days in asdict(profile.deadlines).items():
        if not 1 <= days <= 365:
            raise BadSetting(f"deadlines.{name} must be from 1 to 365")
    for key in profile.paid_layers:
        require_known(key, profile.layers.keys() - {"ali", "msag"}, "map layer", "paid_layers")
    _require_distinct(profile.paid_layers, "two of paid_layers")
    for key, duty in profile.duties.items():
        if not re.fullmatch(r"[a-z][a-z0-9_-]{0,59}", key):
            raise BadSetting(f"duties.{key} needs a key of lower-case letters, digits and hyphens")
        if duty.when == "yearly" and not _is_a_day(duty.due):
            raise BadSetting(f'duties.{key}.due must be a month and a day, such as "10-07"')
        if not 0 <= duty.days_before <= 365:
            raise BadSetting(f"duties.{key}.days_before must be from 0 to 365")


def _is_a_day(text: str) -> bool:
    try:
        return bool(re.fullmatch("[0-9]{2}-[0-9]{2}", text) and date.fromisoformat(f"2000-{text}"))
    except ValueError:
        return False


def _check_numbers(profile: Profile) -> None:
    tolerances = profile.tolerances
    if (tolerances.boundary_width_ft is None) == (tolerances.boundary_area_m2 is None):
        raise BadSetting("tolerances must set either boundary_width_ft or boundary_area_m2")
    for name, value in asdict(tolerances).items():
        if value is not None and value < 0:
            raise BadSetting(f"tolerances.{name} must not be negative")
    if not 1 <= profile.esn_min_digits <= 5:
        raise BadSetting("esn_min_digits must be from 1 to 5")
    _require_percent(profile.ali_standard, "ali_standard")
    _require_percent(tolerances.count_drop_percent, "tolerances.count_drop_percent")
    _require_percent(tolerances.harm_percent, "tolerances.harm_percent")


def _check_layer(profile: Profile, layer: Layer) -> None:
    where = f"layers.{layer.key}"
    _require_key(layer.key, where)
    _require_percent(layer.standard, f"{where}.standard")
    _require_distinct((each.name for each in layer.fields), f"two fields of {where}")
    polygons = [key for key, other in profile.layers.items() if other.geometry == "polygon"]
    for key in layer.within:
        require_known(key, polygons, "polygon layer", f"{where}.within")
    for each in layer.fields:
        place = f"{where}.fields.{each.key}"
        _require_key(each.key, place)
        if each.domain:
            require_known(each.domain, profile.domains, "domain", place)
        if each.width is not None and each.width < 1:
            raise BadSetting(f"{place}.width must be at least 1")
        if each.minimum is not None and each.maximum is not None and each.minimum > each.maximum:
            raise BadSetting(f"{place} has a minimum above its maximum")


def _require_key(key: str, where: str) -> None:
    if not _KEY.fullmatch(key) or key in _RESERVED_KEYS:
        raise BadSetting(
            f"{where} needs a key of up to 40 lower-case letters, digits and underscores, other than object_id and geom"
        )


def _require_percent(value: float, where: str) -> None:
    if not 0 <= value <= 100:
        raise BadSetting(f"{where} must be from 0 to 100")


def _require_distinct(names: Iterable[str], what: str) -> None:
    for name, count in Counter(name.casefold() for name in names).items():
        if count > 1:
            raise BadSetting(f"{what} have the name {name!r}")

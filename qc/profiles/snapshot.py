"""A resolved profile as JSON, so that a run can be read later exactly as it was judged."""

import dataclasses
import json
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from qc.errors import CannotCheck
from qc.profiles.model import Profile
from qc.profiles.typed import BadSetting, build

FORMAT = 1


def to_snapshot(profile: Profile) -> dict[str, Any]:
    snapshot = _plain(profile)
    # A list, because jsonb does not keep the order of an object's keys.
    return snapshot | {"format": FORMAT, "layers": list(snapshot["layers"].values())}


def from_snapshot(snapshot: Mapping[str, Any]) -> Profile:
    return _from_json(json.dumps(snapshot))


@lru_cache(maxsize=32)  # Most pages need an upload's profile, and a region's uploads share very few.
def _from_json(text: str) -> Profile:
    values = json.loads(text)
    if values.pop("format", None) != FORMAT:
        raise CannotCheck("The stored profile is in a format that this version cannot read; upgrade the portal.")
    values["layers"] = {layer["key"]: layer for layer in values["layers"]}
    try:
        profile: Profile = build(Profile, values)
    except BadSetting as fault:
        raise CannotCheck(f"The stored profile cannot be read: {fault}.") from None
    return profile


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        # Defaults are written too, so that a later change of default does not rewrite history.
        return {each.name: _plain(getattr(value, each.name)) for each in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, frozenset):
        return sorted(value)
    if isinstance(value, tuple | list):
        return [_plain(each) for each in value]
    return value

"""The standard that a region's data is held to."""

import json
from functools import lru_cache

from portal.tenancy.models import Region
from qc.profiles import load_profile
from qc.profiles.loader import profile_keys
from qc.profiles.model import Profile


def profile_for(region: Region) -> Profile:
    """The region's profile with its own severities, tolerances and domain values merged in."""
    if region.overrides and region.profile in profile_keys():
        return _built_in_with(region.profile, json.dumps(region.overrides))
    return load_profile(region.profile, region.overrides or None)


@lru_cache(maxsize=64)  # Merging checks the whole profile again, and one page may ask for it many times.
def _built_in_with(key: str, overrides: str) -> Profile:
    return load_profile(key, json.loads(overrides))

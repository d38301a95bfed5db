"""The standard that a region's data is held to."""

from portal.tenancy.models import Region
from qc.profiles import load_profile
from qc.profiles.model import Profile


def profile_for(region: Region) -> Profile:
    """The region's profile with its own severities, tolerances and domain values merged in."""
    return load_profile(region.profile, region.overrides or None)

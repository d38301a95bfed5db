"""Profiles: what each standard asks of the data, as data."""

from qc.profiles.loader import load_profile, profile_keys
from qc.profiles.model import Domain, Field, Layer, Profile, Severity, Tolerances
from qc.profiles.overrides import apply_overrides
from qc.profiles.snapshot import from_snapshot, to_snapshot

__all__ = [
    "Domain",
    "Field",
    "Layer",
    "Profile",
    "Severity",
    "Tolerances",
    "apply_overrides",
    "from_snapshot",
    "load_profile",
    "profile_keys",
    "to_snapshot",
]

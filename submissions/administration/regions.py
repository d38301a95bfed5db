import math
from collections.abc import Iterator, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from portal.accounts.models import User
from portal.audit.log import record
from portal.tenancy.models import Region
from portal.tenancy.places import settle_slug
from qc.checks import CATALOGUE
from qc.errors import CannotCheck
from qc.profiles import load_profile, profile_keys
from submissions.decisions import subjects
from submissions.decisions.making import deciding
from submissions.decisions.rows import Rows
from submissions.decisions.subjects import Subject

SETTINGS = ("name", "profile", "time_zone", "require_two_factor", "imagery_url")
MAX_TOLERANCE = 1_000_000

DATA_CODES = {
    "701": "Treats the left range as 0-0",
    "702": "Treats the right range as 0-0",
    "703": "Removes a duplicate address point",
    "999": "Removes the feature from checks, rates and releases",
}


def standards() -> list[tuple[str, str]]:
    return [(key, load_profile(key).title) for key in profile_keys()]


def exception_codes() -> dict[str, str]:
    """The codes that a region can honor, and what each does."""
    waived: dict[str, list[str]] = {}
    for check in CATALOGUE.values():
        for code in check.codes:
            waived.setdefault(code, []).append(check.title)
    return dict(
        sorted(({code: "Waives: " + "; ".join(titles) for code, titles in waived.items()} | DATA_CODES).items())
    )


@transaction.atomic
def save_region(by: User, region: Region) -> Region:
    """Add or change a region. Uploads already checked keep the rules that they were checked by."""
    stored = Region.objects.filter(pk=region.pk)
    if not (before := stored.first()):
        _save(region, None)
        record(by, "region-added", region, f"Added {region}, with the standard {region.profile}.")
        return region
    with deciding(Subject(before, subjects.SETTINGS), by, "settings-changed", [Rows(stored)]) as draft:
        _save(region, before)
        if changes := list(_changes(before, region)):
            draft.summary, draft.link = f"Changed {'; '.join(changes)}.", f"/manage/{region.slug}/settings/"
    return region


def _save(region: Region, before: Region | None) -> None:
    settle_slug(region, Region.objects.all())
    region.full_clean()
    # A profile may also be a file's path, which only the operator may set.
    if region.profile not in (*profile_keys(), before and before.profile):
        raise ValidationError({"profile": f"Choose one of {', '.join(profile_keys())}."})
    _check_overrides(region)
    region.overrides = {kind: values for kind, values in region.overrides.items() if values}
    region.save()


def _check_overrides(region: Region) -> None:
    if not isinstance(region.overrides, dict):
        raise ValidationError({"overrides": "Give an object."})
    try:
        load_profile(region.profile, region.overrides)
    except CannotCheck as fault:
        raise ValidationError(str(fault)) from None
    if unknown := region.overrides.get("severities", {}).keys() - CATALOGUE.keys():
        raise ValidationError(f"There is no check named {min(unknown)}.")
    for name, value in region.overrides.get("tolerances", {}).items():
        if not math.isfinite(value) or value > MAX_TOLERANCE:
            raise ValidationError(f"The tolerance {name} cannot be over {MAX_TOLERANCE:,}.")


def _changes(before: Region, after: Region) -> Iterator[str]:
    old, new = ({name: getattr(each, name) for name in SETTINGS} | _flat(each.overrides) for each in (before, after))
    titles = dict(standards())
    for values in (old, new):
        values["the standard"] = titles.get(key := values.pop("profile"), key)
    for name in dict.fromkeys([*old, *new]):
        if old.get(name) != new.get(name):
            yield f"{name.replace('_', ' ')} from {_shown(old.get(name))} to {_shown(new.get(name))}"


def _flat(overrides: Mapping[str, Any]) -> dict[str, Any]:
    flat = {"exception codes": overrides.get("exception_codes")}
    for kind, noun in (("severities", "severity"), ("tolerances", "tolerance"), ("domains", "added values")):
        flat |= {f"{noun} of {name}": value for name, value in overrides.get(kind, {}).items()}
    return flat


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value in (None, "", []):
        return "the default"
    return f"“{', '.join(value) if isinstance(value, list) else value}”"

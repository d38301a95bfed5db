"""A submission is judged by the rules in force, so a trial that was checked under others is checked again."""

from dataclasses import replace

from submissions.profiles import profile_for
from submissions.uploads.models import CountyBoundaries, RegionBoundaries, Upload


def is_outdated(upload: Upload) -> bool:
    profile = profile_for(upload.region)
    boundaries = RegionBoundaries.objects.in_effect(upload.region)
    cut = CountyBoundaries.objects.filter(boundaries=boundaries, agency=upload.agency).first()
    has_boundaries = cut is not None and not cut.layers.keys().isdisjoint(profile.layers)
    domains = upload.agency.nguid_domains
    return (
        replace(upload.profile, calendar=profile.calendar, duties=profile.duties, title=profile.title) != profile
        or (has_boundaries and boundaries != upload.region_boundaries)
        or upload.summary.get("nguid_domains", domains) != domains
    )

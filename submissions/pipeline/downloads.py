"""Stored files handed back, each noted in the audit log."""

from django.http import FileResponse, Http404

from portal.accounts.models import Visitor
from portal.audit.log import record
from portal.tenancy.models import Agency
from submissions.duties.services import note_boundaries_downloaded
from submissions.uploads.files import attachment
from submissions.uploads.models import CountyBoundaries, RegionBoundaries, Upload


def sent_file(upload: Upload, part: str, user: Visitor) -> FileResponse:
    """One of an upload's files, as it was sent. Any of them may hold telephone numbers, so none is for viewers."""
    stored, name = upload.sent_files.get(part, (None, ""))
    if not stored:
        raise Http404("The upload has no such file.")
    record(user, "download", upload.region, f"Downloaded {name}", agency=upload.agency)
    return attachment(stored, name)


def region_package(boundaries: RegionBoundaries, user: Visitor) -> FileResponse:
    if not boundaries.package:
        raise Http404("These boundaries did not take effect.")
    record(user, "download", boundaries.region, f"Downloaded the region's boundaries, version {boundaries.version}")
    _meets_the_duty(boundaries, user)
    return attachment(boundaries.package, f"{boundaries.region.slug}-boundaries-v{boundaries.version}.gpkg")


def county_package(cut: CountyBoundaries, user: Visitor) -> FileResponse:
    version = cut.boundaries.version
    description = f"Downloaded the county's boundaries, version {version}"
    record(user, "download", cut.agency.region, description, agency=cut.agency)
    _meets_the_duty(cut.boundaries, user, cut.agency)
    return attachment(cut.file, f"{cut.agency.slug}-boundaries-v{version}.gpkg")


def _meets_the_duty(boundaries: RegionBoundaries, user: Visitor, agency: Agency | None = None) -> None:
    if boundaries == RegionBoundaries.objects.in_effect(boundaries.region):
        note_boundaries_downloaded(boundaries.region, user, agency)

from django.core.files.uploadedfile import SimpleUploadedFile

from submissions.pipeline.region_boundaries import check_region_boundaries
from submissions.uploads.models import Upload
from submissions.uploads.services import receive, receive_region_boundaries
from tests.access.rules import COUNTY_EDITORS, COUNTY_READERS, NEIGHBOUR, STAFF, Read, Write, in_world
from tests.fixtures.uploads import check_files

BOUNDARY_READERS = COUNTY_READERS | NEIGHBOUR


def a_file(name="roads.zip"):
    return SimpleUploadedFile(name, b"any bytes")


@in_world
def upload(world):
    """Blanco's failing data, checked and not submitted."""
    return check_files(world.agency, world.fixture("county_files").failing, world.coordinator)


@in_world
def queued_upload(world):
    return receive(world.agency, world.coordinator, a_file("waiting.zip"), queue=False)


@in_world
def failed_upload(world):
    failed = receive(world.agency, world.coordinator, a_file("failed.zip"), queue=False)
    Upload.objects.filter(pk=failed.pk).update(status="failed", error="The storage was full.", our_fault=True)
    return failed


@in_world
def region_boundaries(world):
    content = world.fixture("county_files").clean.zip.read_bytes()
    sent = receive_region_boundaries(world.region, world.staff, SimpleUploadedFile("region.zip", content), queue=False)
    check_region_boundaries(sent.pk)
    sent.refresh_from_db()
    assert sent.version == 1, sent.error
    return sent


def sent(world):
    return {"agency": world.agency.slug, "kind": "data", "file": a_file()}


CASES = [
    Read("uploads:all", COUNTY_READERS, lists="waiting.zip"),
    Read("uploads:list", COUNTY_READERS, args=["blanco"]),
    Read("uploads:new", COUNTY_EDITORS, lists="Blanco County"),
    Write("uploads:new", COUNTY_EDITORS, data=sent),
    Read("uploads:detail", COUNTY_READERS, args=lambda w: [w.queued_upload.pk]),
    Read("uploads:progress", COUNTY_READERS, args=lambda w: [w.queued_upload.pk]),
    Write("uploads:cancel", COUNTY_EDITORS, args=lambda w: [w.queued_upload.pk]),
    Write("uploads:retry", COUNTY_EDITORS, args=lambda w: [w.failed_upload.pk]),
    Read("uploads:file", COUNTY_EDITORS, args=lambda w: [w.upload.pk, "ali"]),
    Read("uploads:boundaries", BOUNDARY_READERS, args=["capcog"]),
    Write("uploads:boundaries", STAFF, args=["capcog"], data=lambda w: {"file": a_file()}),
    Read("uploads:boundaries_download", BOUNDARY_READERS, args=["capcog", 1]),
    Read("uploads:county_boundaries", COUNTY_READERS, args=["capcog", 1, "blanco"]),
    Read("api:submission-list", COUNTY_READERS, lists="waiting.zip"),
    Write("api:submission-list", COUNTY_EDITORS, data=sent),
    Read("api:submission-detail", COUNTY_READERS, args=lambda w: [w.upload.pk]),
    Write("api:submission-cancel", COUNTY_EDITORS, args=lambda w: [w.queued_upload.pk]),
    Write("api:submission-retry", COUNTY_EDITORS, args=lambda w: [w.failed_upload.pk]),
    Read("api:submission-file", COUNTY_EDITORS, args=lambda w: [w.upload.pk, "file"]),
    Read("api:region-boundaries-list", BOUNDARY_READERS, lists="region.zip"),
    Write("api:region-boundaries-list", STAFF, data=lambda w: {"region": "capcog", "file": a_file()}),
    Read("api:region-boundaries-detail", BOUNDARY_READERS, args=lambda w: [w.region_boundaries.pk]),
    Read("api:region-boundaries-download", BOUNDARY_READERS, args=lambda w: [w.region_boundaries.pk]),
    Read("api:region-boundaries-county", COUNTY_READERS, args=lambda w: [w.region_boundaries.pk, "blanco"]),
]

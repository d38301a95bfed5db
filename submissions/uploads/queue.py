"""Tells the workers about a job. A lost message costs only time: the sweep sends it again."""

from django.conf import settings

from portal.jobs import send_task
from submissions.uploads.models import Job, Upload

CHECK_UPLOAD = "uploads.check"
CHECK_REGION_BOUNDARIES = "uploads.check_region_boundaries"


def queue_for(job: Job) -> str:
    """Small files have workers of their own, so that a small county never waits behind every large one."""
    size = job.size
    if isinstance(job, Upload) and job.kind != Upload.Kind.DATA:
        # A boundary change is a small file, but it is checked against all the county's roads and points.
        last = job.agency.uploads.checked().filter(kind=Upload.Kind.DATA).first()
        size += last.size if last else 0
    return "small-checks" if size <= settings.SMALL_UPLOAD_BYTES else "checks"


def send_on_commit(job: Job) -> None:
    task = CHECK_UPLOAD if isinstance(job, Upload) else CHECK_REGION_BOUNDARIES
    send_task(task, job.pk, queue_for(job))

"""A worker's hold on a release, an impact or an edge check."""

from typing import TypeVar

from django.urls import reverse

from portal import jobs
from portal.mail.notify import notify
from portal.tenancy.people import coordinators, staff
from submissions.features import allowance
from submissions.releases.models import EdgeCheck, Impact, Release
from submissions.uploads.files import StorageUnavailable
from submissions.uploads.models import Upload
from submissions.uploads.queue import queue_for

W = TypeVar("W", bound=Release | Impact | EdgeCheck)

TASKS: dict[type[Release | Impact | EdgeCheck], str] = {
    Release: "releases.build",
    Impact: "releases.assess",
    EdgeCheck: "releases.check_edges",
}
INTERRUPTED = "The work was interrupted each time it ran; try again, and tell the portal's operator if it recurs."
NO_STORAGE = "The portal's storage is full or out of reach; tell the portal's operator, then try again."
TOO_SLOW = "The work took longer than the portal allows; try again, and tell the portal's operator if it recurs."
UNEXPECTED = "The portal failed; try again, and tell the portal's operator if it recurs."


class Attempt(jobs.Attempt[W]):
    reasons = jobs.Reasons(NO_STORAGE, NO_STORAGE, TOO_SLOW, INTERRUPTED, UNEXPECTED)
    storage_errors = (StorageUnavailable, OSError)

    def send(self) -> None:
        job: Release | Impact | EdgeCheck = self.job
        self.send_to(queue_for(self._upload) if self._upload else "checks", TASKS[type(job)])

    def seconds_allowed(self) -> float:
        job: Release | Impact | EdgeCheck = self.job
        region = job.region if isinstance(job, Release) else job.upload and job.upload.region
        return allowance.seconds_allowed(region.agencies.all() if region else ())

    def obstacle(self) -> str:
        return self._upload.why_cleared_away() if self._upload else ""

    @property
    def _upload(self) -> Upload | None:
        job: Release | Impact | EdgeCheck = self.job
        return None if isinstance(job, Release) else job.upload

    def tell_of_failure(self) -> None:
        job: Release | Impact | EdgeCheck = self.job
        if isinstance(job, Release):
            subject = f"The draft release for {job} could not be built"
            notify(staff(job.region), "releases", subject, job.error, link=job.get_absolute_url())
        elif upload := job.upload:
            page, other = (
                ("upload-impact", "the data in use")
                if isinstance(job, Impact)
                else ("neighbours", "the neighbors' data")
            )
            subject = f"{upload.agency}: {upload.file_name} could not be compared with {other}"
            body = f"{job.error}\n\nThe upload's own results stand."
            notify(
                coordinators(upload.agency), "checks", subject, body, link=reverse(f"releases:{page}", args=[upload.pk])
            )


def send_on_commit(work: Release | Impact | EdgeCheck) -> None:
    Attempt(work).send()


def sweep() -> None:
    for model in TASKS:
        Attempt.sweep(model)

"""A worker's hold on a source or a comparison."""

from functools import partial
from typing import TypeVar

from django.db import transaction

from portal import jobs
from qc.errors import CannotCheck
from submissions.features import allowance
from submissions.leads.models import Comparison, Source
from submissions.releases.work import Attempt as ReleaseAttempt
from submissions.uploads import files

W = TypeVar("W", bound=Source | Comparison)
TASKS: dict[type[Source | Comparison], str] = {Source: "leads.read_source", Comparison: "leads.compare"}


class Attempt(jobs.Attempt[W]):
    reasons = ReleaseAttempt.reasons
    refusals = (CannotCheck,)
    storage_errors = (files.StorageUnavailable,)

    def send(self) -> None:
        job: Source | Comparison = self.job
        self.send_to("checks", TASKS[type(job)])

    def seconds_allowed(self) -> float:
        job: Source | Comparison = self.job
        return allowance.seconds_allowed((job if isinstance(job, Source) else job.upload).region.agencies.all())

    def obstacle(self) -> str:
        job: Source | Comparison = self.job
        return job.upload.why_cleared_away() if isinstance(job, Comparison) else ""

    def tell_of_failure(self) -> None:
        """Its page says so. A source's file goes all the same."""
        job: Source | Comparison = self.job
        if isinstance(job, Source):
            forget_file(job)


def forget_file(source: Source) -> None:
    """It may hold owners' and customers' names."""
    key = source.file.name
    Source.objects.filter(pk=source.pk).update(file="", upload=None)
    if key:
        transaction.on_commit(partial(files.discard, key))


def sweep() -> None:
    for model in TASKS:
        Attempt.sweep(model)

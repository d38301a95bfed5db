"""Which of an upload's findings are not open. Most are, so only those that an exception names are looked up."""

from dataclasses import dataclass

import numpy as np
from django.db.models import Count, Sum

from submissions.results import columns
from submissions.results.columns import Column
from submissions.results.models import Finding, FindingException
from submissions.results.verdicts import exception_state, remembered_while
from submissions.uploads.models import Upload


@dataclass(frozen=True)
class NotOpen:
    """IDs of findings."""

    requested: Column
    excepted: Column


def not_open(upload: Upload) -> NotOpen:
    return remembered_while(f"not-open:{upload.pk}", lambda: _state(upload), lambda: _look_up(upload))


def _state(upload: Upload) -> object:
    """The exceptions in force and those asked for, which between them give each finding its status."""
    waiting = FindingException.objects.filter(agency=upload.agency_id).waiting()
    return exception_state(upload), waiting.aggregate(Count("id"), Sum("id"))


def _look_up(upload: Upload) -> NotOpen:
    named = FindingException.objects.filter(agency=upload.agency_id).values("fingerprint")
    statuses = Finding.Status.values
    number = columns.place_in(statuses, "status")
    findings = Finding.objects.of(upload).filter(fingerprint__in=named).order_by()
    ids, numbers = columns.read(findings.values("id", number=number), id=int, number=int)
    requested = ids[numbers == statuses.index(Finding.Status.REQUESTED)]
    excepted = ids[numbers == statuses.index(Finding.Status.EXCEPTED)]
    return NotOpen(requested, np.concatenate([excepted, _waived(upload)]))


@columns.kept
def _waived(upload: Upload) -> Column:
    return columns.ids_of(Finding.objects.filter(upload=upload).exclude(waived_by=""))

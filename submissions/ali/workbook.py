"""The workbook that a county sends to its 9-1-1 database provider. Nothing else of a request has a telephone number."""

import tempfile
from collections.abc import Iterator, Sequence
from datetime import datetime
from io import BytesIO
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import FileResponse
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.log import record
from portal.tenancy.models import Agency
from portal.tenancy.permissions import require_editor
from submissions.ali.models import ChangeRequest
from submissions.ali.records import FIELDS, Extract
from submissions.exports.formats import write_workbook
from submissions.uploads import files

HEADER = (
    "Request",
    "Action",
    "Telephone number",
    *(
        f"{age} {label if label.isupper() else label.lower()}"
        for age in ("Old", "Proposed")
        for label in FIELDS.values()
    ),
    "Reason",
    "Sent on",
)
ABOUT = (
    "Each row asks for a change to one record. The proposed columns hold the whole address as it should be.",
    "The provider's own layout is not public, so these columns are plain ones. Copy them into its form if it has one.",
    "A row with no telephone number is for a record that is missing, or whose number the latest extract does not give.",
    "This file holds telephone numbers. Send it only to the 9-1-1 database provider.",
)


@transaction.atomic
def download(agency: Agency, user: User, now: datetime | None = None) -> FileResponse:
    require_editor(user, agency)
    now, status = now or timezone.now(), ChangeRequest.Status
    new, sent = (list(agency.change_requests.filter(status=each)) for each in (status.APPROVED, status.SENT))
    if not new and not sent:
        raise ValidationError("No request is approved or waiting, so there is nothing to download.")
    extract = Extract.latest(agency)
    found = extract.on_lines(each.line for each in (*new, *sent)) if extract else []
    telephones = {each.line: each.telephone for each in found}

    def rows(requests: Sequence[ChangeRequest]) -> Iterator[list[Any]]:
        for each in requests:
            values = [address.get(key, "") for address in (each.old, each.old | each.new) for key in FIELDS]
            sent_on = each.sent_at and each.sent_at.astimezone(agency.region.zone).date()
            yield [each.pk, "Change" if each.old else "Add", telephones.get(each.line), *values, each.reason, sent_on]

    sheets = [(name, HEADER, rows(its)) for name, its in (("New requests", new), ("Sent and waiting", sent)) if its]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"{agency.slug}-ali-change-requests-{now.astimezone(agency.region.zone):%Y-%m-%d}.xlsx"
        write_workbook(path, [*sheets, ("About", ["About this file"], [[line] for line in ABOUT])])
        content = BytesIO(path.read_bytes())
    agency.change_requests.filter(pk__in=[each.pk for each in new]).update(downloaded_at=now)
    description = f"Downloaded {path.name}, with the telephone numbers of {len(new) + len(sent):,} requests"
    record(user, "download", agency.region, description, agency, now=now)
    return files.download(content, path.name)

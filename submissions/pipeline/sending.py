"""Sending a file and submitting it for the month in one step, for the page and the API."""

from typing import Any

from portal.accounts.models import User
from portal.tenancy.models import Agency
from submissions.grading.submitting import submit_when_checked
from submissions.uploads.models import Upload
from submissions.uploads.services import Refused, receive


def send(agency: Agency, user: User, *, kind: str, submit: bool, confirm: str = "", **sent: Any) -> Upload:
    if submit and kind != Upload.Kind.DATA:
        raise Refused(
            "Boundaries that you send on their own cannot be submitted for a month. Region staff decide on them."
        )
    if confirm and not submit:
        raise Refused("Only a file that is submitted can be confirmed. Submit it too, or leave out the confirmation.")
    upload = receive(agency, user, kind=kind, **sent)
    if submit:
        submit_when_checked(upload, user, confirm=confirm)
    return upload

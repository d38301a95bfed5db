"""Which of an upload's changes its county has yet to confirm."""

from collections.abc import Mapping
from typing import Any

from qc.scoring import to_confirm
from submissions.uploads.models import Upload

Held = dict[str, Any]
"""By layer, as a summary's `held`."""


def asked(upload: Upload) -> Held:
    """What its check found or, once it is submitted, what it changes against the data that was then in use."""
    submission = upload.monthly_submissions.exclude(compared_with=None).last()
    return submission.held if submission else to_confirm(upload.summary)


def unconfirmed(upload: Upload, held: Held | None = None) -> Held:
    """Of what is `held`, or else of what is `asked`, the layers with a change that no confirmation names."""
    held = asked(upload) if held is None else held
    if not held:
        return {}
    agreed = {cause for each in upload.confirmations.all() for hold in each.held.values() for cause in _causes(hold)}
    return {key: hold for key, hold in held.items() if not _causes(hold) <= agreed}


def _causes(hold: Mapping[str, Any]) -> set[tuple[object, ...]]:
    return {(each["layer"], each["aspect"], each["is_loss"], each["old"], each["new"]) for each in hold["changes"]}

"""Takes an upload from the queue to its results. The only package that calls across the other apps."""

from datetime import datetime
from uuid import UUID


def process(upload_id: UUID | str, now: datetime | None = None) -> None:
    """Checks a queued upload, and does nothing to any other. How it ended is in the upload's status."""
    from submissions.pipeline.checking import check_upload  # Django imports this module before models can load.

    check_upload(upload_id, now)

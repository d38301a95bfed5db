from datetime import datetime
from typing import TYPE_CHECKING

from django.apps import AppConfig

if TYPE_CHECKING:
    from submissions.uploads.models import Upload


class ReleasesConfig(AppConfig):
    name = "submissions.releases"

    def ready(self) -> None:
        from submissions.uploads.signals import upload_checked

        upload_checked.connect(_compare)


def _compare(upload: "Upload", now: datetime | None = None, **_: object) -> None:
    from submissions.releases.services import compare_upload

    compare_upload(upload, now)

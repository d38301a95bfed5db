from typing import Any

from django.apps import AppConfig


class DiscrepanciesConfig(AppConfig):
    name = "submissions.discrepancies"

    def ready(self) -> None:
        from submissions.releases.signals import release_went_live
        from submissions.uploads.signals import upload_checked

        upload_checked.connect(_upload_checked)
        release_went_live.connect(_release_went_live)


def _upload_checked(upload: Any, now: Any, **_: object) -> None:
    from submissions.discrepancies.following import follow_upload

    follow_upload(upload, now)


def _release_went_live(release: Any, now: Any, **_: object) -> None:
    from submissions.discrepancies.following import follow_release

    follow_release(release, now)

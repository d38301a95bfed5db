from datetime import datetime
from typing import TYPE_CHECKING

from django.apps import AppConfig

if TYPE_CHECKING:
    from portal.tenancy.models import Agency


class WindowsConfig(AppConfig):
    name = "submissions.windows"

    def ready(self) -> None:
        from submissions.results.signals import exceptions_changed

        exceptions_changed.connect(_regrade)


def _regrade(agency: "Agency", now: datetime | None = None, **_: object) -> None:
    from submissions.windows.services import regrade

    regrade(agency, now)

"""What a scene is, and what it has to hand."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

from portal.accounts.models import User
from portal.tenancy.models import Agency, Region
from submissions.demo.cast import STAFF


@dataclass(frozen=True)
class Stage:
    region: Region
    now: datetime

    @property
    def staff(self) -> User:
        return self.user(STAFF)

    def user(self, username: str) -> User:
        """A coordinator's is the county's short name."""
        return User.objects.get(username=username)

    def agency(self, county: str) -> Agency:
        return self.region.agencies.get(slug=county)


@dataclass(frozen=True)
class Scene:
    at: datetime
    act: Callable[[Stage], None]
    atomic: bool = True
    """Otherwise it commits as it goes, and must itself pick up where an interruption left it."""

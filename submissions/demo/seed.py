"""Makes the demo, or finds it again, and gets it as far as a visitor needs at first."""

from datetime import datetime

from django.conf import settings
from django.utils import timezone

from portal.accounts.models import User
from portal.embedded import CannotStart
from portal.tenancy.models import Region
from submissions.demo import cast, counties, playing
from submissions.demo.models import Demo


def seed(now: datetime | None = None) -> Demo:
    """Plays the first month. The task `demo.play` fills in the rest while the portal runs."""
    demo = Demo.objects.first()
    if not demo:
        if Region.objects.exists() or User.objects.exists():
            raise CannotStart(
                f"The installation in {settings.HOME} is in real use, so it gets no demo accounts. "
                "Give the demo a folder of its own in NG911QC_HOME, and no DATABASE_URL."
            )
        demo = cast.create(now or timezone.now())
    counties.write_samples()
    opening_ends_at = playing.story_of(demo).opening_ends_at
    playing.play(demo, lambda scene: scene.at < opening_ends_at)
    return demo

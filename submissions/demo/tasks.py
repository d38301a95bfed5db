import time

from celery import shared_task
from django.db.models import F

from submissions.demo.models import Demo

SCHEDULE = {"demo.play": 60}
TURN_SECONDS = 2


@shared_task(name="demo.play")
def play() -> None:
    """Plays in short turns, so that it holds up neither a visitor's tasks nor Ctrl-C."""
    if demo := Demo.objects.filter(played_to__lt=F("ends_at")).first():
        from submissions.demo import playing  # Only a demo's workers need the generator.

        stop = time.monotonic() + TURN_SECONDS
        if playing.play(demo, lambda scene: time.monotonic() < stop, wait=False) and not demo.complete:
            play.delay()

"""Plays the story's scenes, each once, however often it is interrupted."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from django.core.exceptions import ObjectDoesNotExist, PermissionDenied, ValidationError
from django.db import connection, transaction

from submissions.calendar.windows import RegionCalendar
from submissions.demo.models import Demo
from submissions.demo.stage import Scene, Stage
from submissions.demo.story import Story

logger = logging.getLogger(__name__)


def story_of(demo: Demo) -> Story:
    return Story(RegionCalendar(demo.region), demo.ends_at)


def play(demo: Demo, goes_on: Callable[[Scene], bool] = lambda scene: True, *, wait: bool = True) -> bool:
    """Plays on while `goes_on` says so of the next scene. False if another process is playing and `wait` is not set."""
    with _turn(wait) as ours:
        if not ours:
            return False
        demo.refresh_from_db()
        for scene in story_of(demo).scenes:
            if demo.played_to and scene.at <= demo.played_to:
                continue
            if not goes_on(scene):
                return True
            _play_scene(demo, scene)
        demo.played_to = demo.ends_at
        demo.save()
        return True


def _play_scene(demo: Demo, scene: Scene) -> None:
    demo.played_to = scene.at
    try:
        with transaction.atomic() if scene.atomic else nullcontext():
            scene.act(Stage(demo.region, scene.at))
            demo.save()
    except (ValidationError, ObjectDoesNotExist, PermissionDenied) as refusal:
        # A visitor got there first, say by issuing the report, and the story gives way.
        logger.warning("Left out the demo's scene of %s: %s", scene.at, refusal)
        demo.save()


@contextmanager
def _turn(wait: bool) -> Iterator[bool]:
    """The database lets go of this lock when its holder dies."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT pg_{'' if wait else 'try_'}advisory_lock(hashtext(%s))", [__name__])
        ours = wait or cursor.fetchone()[0]
    try:
        yield ours
    finally:
        if ours:
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(hashtext(%s))", [__name__])

"""Runs the tasks that each `tasks` module lists in its SCHEDULE, as {task name: seconds}."""

import socket
from datetime import timedelta
from importlib import import_module
from typing import Any

from celery import beat

from portal.discovery import packages_with
from portal.operations import presence


def schedule() -> dict[str, float]:
    packages = packages_with("portal", "tasks") + packages_with("submissions", "tasks")
    modules = [import_module(f"{package}.tasks") for package in packages]
    return {task: seconds for module in modules for task, seconds in getattr(module, "SCHEDULE", {}).items()}


class Scheduler(beat.Scheduler):
    """Keeps no state on disk: everything is due at start, so a restart never postpones a daily task."""

    def setup_schedule(self) -> None:
        for task, seconds in schedule().items():
            self.add(
                name=task,
                task=task,
                schedule=seconds,
                last_run_at=self.app.now() - timedelta(seconds=seconds),
                options={"expires": max(seconds, 10)},  # Rounds missed while no worker ran do not pile up.
            )

    def tick(self, *args: Any, **kwargs: Any) -> float:
        presence.announce(presence.Presence(f"scheduler@{socket.gethostname()}"))
        return min(super().tick(*args, **kwargs), presence.LIFETIME_SECONDS / 4)

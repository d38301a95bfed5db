"""Has checks give way to pages and edits on the same machine, so that ten uploads at once do not slow every click."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import psutil
from django.db import Error, connection

from portal import environment
from portal.celery import EDITS_QUEUE

NICENESS = 10
ANSWER_AT_ONCE = ("web", EDITS_QUEUE)
"""The processes that keep their priority, since a person waits for each of their answers."""
AT_ONCE = "at_once"
"""So does a database connection with this in its name."""


class Priorities:
    def __init__(self) -> None:
        self._lowered: set[psutil.Process] = set()

    def lower(self, workers: Iterable[int]) -> None:
        """Lowers these processes, those that they started, and the embedded database's that nobody waits for."""
        found = set()
        for pid in [*_with_descendants(workers), *_database_processes()]:
            with suppress(psutil.Error):
                found.add(psutil.Process(pid))
        self._lowered = {process for process in found if process in self._lowered or _lower(process)}


def _with_descendants(pids: Iterable[int]) -> list[int]:
    """Asks Linux for each one's children, since going through all processes twice a second would load the machine."""
    family = list(pids)
    for pid in family:
        with suppress(OSError, psutil.Error):
            if lists := list(Path(f"/proc/{pid}/task").glob("*/children")):
                family += [int(child) for each in lists for child in each.read_text().split()]
            else:
                family += [child.pid for child in psutil.Process(pid).children()]
    return family


def _lower(process: psutil.Process) -> bool:
    """Returns False where it is worth another try."""
    try:
        process.nice(max(process.nice(), NICENESS))
        # Linux may share out the cores by session first, and each of PostgreSQL's processes is a session.
        with Path(f"/proc/{process.pid}/autogroup").open("r+") as session:
            session.write(str(NICENESS))
    except BlockingIOError:  # It takes ten such changes a second.
        return False
    except (psutil.Error, OSError):
        pass
    return True


def _database_processes() -> list[int]:
    if environment.DATABASE_URL:  # Its process IDs may be another machine's.
        return []
    try:
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT pid FROM pg_stat_activity "
                "WHERE application_name <> ALL(%s) AND strpos(application_name, %s) = 0",
                [["", *ANSWER_AT_ONCE], AT_ONCE],
            )
            return [pid for (pid,) in cursor.fetchall()]
    except Error:
        connection.close()
        return []

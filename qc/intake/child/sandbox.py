"""What keeps a file from making the reading process do more than read it."""

import contextlib
import os
import resource
import select
import signal
from collections.abc import Callable
from typing import NoReturn

from qc.intake.limits import Limits

OUT_OF_MEMORY = 71
ASKED_FOR_URL = 72


def supervise(work: Callable[[], None], descriptors: list[int], lifeline: int) -> NoReturn:
    """Does the work in a process of its own, which alone keeps `descriptors`, and writes its status to the lifeline.

    The work is ended when the lifeline's other end closes, however its owner died and whatever GDAL is doing.
    """
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        ended, alive = os.pipe()
        if not (worker := os.fork()):
            os.close(lifeline)
            work()
            os._exit(0)
        for descriptor in (alive, *descriptors):
            os.close(descriptor)
        select.select([lifeline, ended], [], [])
        os.kill(worker, signal.SIGKILL)
        os.write(lifeline, b"%d" % os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1]))
    finally:
        os._exit(1)


def confine(folder: str, limits: Limits) -> None:
    os.chdir(folder)
    os.environ.update(TMPDIR=folder, CPL_TMPDIR=folder)
    caps = {
        resource.RLIMIT_DATA: limits.memory_bytes,
        resource.RLIMIT_CPU: limits.cpu_seconds,
        resource.RLIMIT_FSIZE: limits.unpacked_bytes,
        resource.RLIMIT_CORE: 0,
    }
    for kind, cap in caps.items():
        # Refused only where a lower cap is already in force.
        with contextlib.suppress(ValueError):
            resource.setrlimit(kind, (cap, cap + (kind == resource.RLIMIT_CPU)))

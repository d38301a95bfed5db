"""What keeps a file from making the reading process do more than read it."""

import contextlib
import fcntl
import os
import resource
import threading

from qc.intake.limits import Limits

OUT_OF_MEMORY = 71
ASKED_FOR_URL = 72


def die_with_parent(lifeline: int) -> None:
    """Ends this process when the other end of the pipe closes, however its owner died."""

    def watch() -> None:
        os.read(lifeline, 1)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
    # That thread cannot run while GDAL holds the interpreter's lock. On Linux, SIGIO ends the process regardless.
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


def cap_resources(limits: Limits) -> None:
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

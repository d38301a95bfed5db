"""Starts reading processes, by having one that has loaded GDAL and Arrow fork itself.

Loading those takes longer than reading a small county. The process that forks never opens a file, so no upload
meets what another left in memory. This module imports little, so that `warm_up` can be called before all else.
"""

import atexit
import os
import socket
import subprocess
import sys
import threading
from collections.abc import Sequence
from pathlib import Path

from qc.intake.limits import MB

_lock = threading.Lock()
_running: tuple[subprocess.Popen[bytes], socket.socket] | None = None


def warm_up() -> None:
    """Has the libraries load meanwhile, for a caller that is about to read a file. Returns at once."""
    with _lock:
        _control()


def launch(descriptors: Sequence[int]) -> None:
    """Starts a process on its input, its output and its lifeline: see `child.sandbox.supervise`."""
    with _lock:
        socket.send_fds(_control(), [b"."], descriptors)


def _control() -> socket.socket:
    global _running
    if _running and _running[0].poll() is not None:
        _stop()
    if not _running:
        ours, theirs = socket.socketpair()
        with theirs:
            # In a session of its own, so that a signal for the workers does not cut short the check that they finish.
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "qc.intake.child"],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                cwd="/",
                env=_environment(),
                start_new_session=True,
            )
        _running = process, ours
    return _running[1]


@atexit.register
def _stop() -> None:
    global _running
    if _running:
        (process, control), _running = _running, None
        control.close()
        process.kill()
        process.wait()


def _disown() -> None:
    global _lock, _running
    if _running:
        _running[1].close()
        _running[0].returncode = 0
    _lock, _running = threading.Lock(), None


os.register_at_fork(after_in_child=_disown)


def _environment() -> dict[str, str]:
    """None of the portal's settings or secrets."""
    inherited = ("PYTHONHOME", "PYTHONPYCACHEPREFIX", "PYTHONDONTWRITEBYTECODE", "LD_LIBRARY_PATH")
    return {
        **{name: os.environ[name] for name in inherited if name in os.environ},
        "PYTHONPATH": os.pathsep.join([str(Path(__file__).parents[2]), *filter(os.path.isabs, sys.path)]),
        "PYTHONUTF8": "1",
        "TZ": "UTC",
        "PROJ_NETWORK": "OFF",
        "GDAL_DRIVER_PATH": "disable",
        "GDAL_PYTHON_DRIVER_PATH": os.devnull,
        "OGR_ARROW_MEM_LIMIT": str(256 * MB),
        # Thread pools do not survive a fork, and they and Arrow's own allocator reserve memory that counts as used.
        "OPENBLAS_NUM_THREADS": "1",
        "OMP_NUM_THREADS": "1",
        "OGR_GPKG_NUM_THREADS": "1",
        "ARROW_DEFAULT_MEMORY_POOL": "system",
    }

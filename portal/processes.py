"""Finding and ending the processes that an installation started, even after their parent crashed."""

import signal
import time
from contextlib import suppress
from pathlib import Path

import psutil


class ProcessRecord:
    """A pid file that also holds the start time, so a number reused after a reboot is never taken for ours."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def write(self, pid: int) -> None:
        with suppress(psutil.NoSuchProcess):
            self.path.write_text(f"{pid} {_birth(psutil.Process(pid))}\n")

    def read(self) -> psutil.Process | None:
        with suppress(FileNotFoundError, ValueError, psutil.Error):
            pid, birth = self.path.read_text().split()
            process = psutil.Process(int(pid))
            if _birth(process) == birth and is_alive(process):
                return process
        return None

    def clear(self) -> None:
        self.path.unlink(missing_ok=True)


def _birth(process: psutil.Process) -> str:
    if psutil.LINUX:
        # psutil's own figure moves when the clock is set. Ticks since this boot do not.
        with suppress(FileNotFoundError, ProcessLookupError):
            ticks = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()[19]
            return f"{Path('/proc/sys/kernel/random/boot_id').read_text().strip()}+{ticks}"
    return str(round(process.create_time()))


def is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False


def end(processes: list[psutil.Process], request: signal.Signals, seconds: float) -> None:
    """Asks the processes to stop, waits, then kills whatever is left of them and their descendants."""
    family = list(processes)
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            family += process.children(recursive=True)
            process.send_signal(request)
    _wait(processes, seconds)
    for process in family:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    _wait(family, 5)


def _wait(processes: list[psutil.Process], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while any(map(is_alive, processes)) and time.monotonic() < deadline:
        time.sleep(0.02)

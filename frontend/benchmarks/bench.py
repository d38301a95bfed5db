"""The instruments that the benchmarks share."""

import math
import os
import platform
import subprocess
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
from django.db import connection

from portal.database import dsn


@dataclass
class Reading:
    seconds: float = 0
    megabytes: float = 0
    """The most that any one Python process held: this one, or one that it started."""


@contextmanager
def measured() -> Iterator[Reading]:
    """The reading is complete once the block has ended."""
    reading, ended = Reading(), threading.Event()

    def watch() -> None:
        this = psutil.Process()
        while True:
            for process in (this, *this.children(recursive=True)):
                with suppress(psutil.Error):
                    if process == this or process.name().lower().startswith("python"):
                        reading.megabytes = max(reading.megabytes, process.memory_info().rss / 2**20)
            if ended.wait(0.25):
                return

    watcher = threading.Thread(target=watch)
    watcher.start()
    started = time.perf_counter()
    try:
        yield reading
    finally:
        reading.seconds = time.perf_counter() - started
        ended.set()
        watcher.join()


def ogr2ogr_seconds(file: Path | str) -> float:
    """The yardstick: how long GDAL takes just to load a zipped geodatabase into the same PostgreSQL."""
    with connection.cursor() as cursor:
        cursor.execute("CREATE SCHEMA yardstick")
        try:
            command = ["ogr2ogr", "-f", "PostgreSQL", f"PG:{dsn()}", str(file), "-lco", "SCHEMA=yardstick"]
            with measured() as reading:
                subprocess.run([*command, "--config", "PG_USE_COPY", "YES"], check=True, capture_output=True)
        finally:
            cursor.execute("DROP SCHEMA yardstick CASCADE")
    return reading.seconds


def percentile(values: Sequence[float], percent: float) -> float:
    """By nearest rank, so the result is always one of the values."""
    return sorted(values)[max(math.ceil(len(values) * percent / 100) - 1, 0)]


def hardware() -> str:
    with connection.cursor() as cursor:
        cursor.execute("SELECT split_part(current_setting('server_version'), ' ', 1), postgis_lib_version()")
        postgres, postgis = cursor.fetchone()
    return (
        f"{os.cpu_count()} cores ({platform.machine()}), {psutil.virtual_memory().total / 2**30:.0f} GB, "
        f"Python {platform.python_version()}, PostgreSQL {postgres}, PostGIS {postgis}"
    )

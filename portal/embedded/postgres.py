"""The embedded PostgreSQL cluster, with PostGIS."""

import os
import pwd
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import psutil
import psycopg
from psycopg import sql

from portal.embedded import addresses, programs
from portal.embedded.service import CannotStart, Service
from portal.processes import end, is_alive
from portal.requirements import EXTENSIONS

MALLOC = "glibc.malloc.hugetlb=1:glibc.malloc.mmap_threshold=33554432:glibc.malloc.trim_threshold=134217728"
"""Hash tables are quicker in huge pages, and the next statement can use the memory that this one frees."""


def tuning() -> dict[str, str]:
    """Settings for a few large set-based queries rather than many small ones."""
    megabytes = psutil.virtual_memory().total // 2**20
    return {
        "shared_buffers": f"{min(max(megabytes // 12, 128), 4096)}MB",
        "effective_cache_size": f"{megabytes // 2}MB",
        "work_mem": f"{min(max(megabytes // 128, 32), 256)}MB",
        "maintenance_work_mem": f"{min(max(megabytes // 48, 64), 1024)}MB",
        "temp_buffers": "64MB",
        "max_wal_size": "4GB",
        "wal_level": "minimal",
        "max_wal_senders": "0",
        "max_connections": "200",
        "max_locks_per_transaction": "256",
        "random_page_cost": "1.1",
        # PostGIS's functions are priced so high that every query would be compiled, for no gain.
        "jit": "off",
        # A killed worker's query stops instead of running on with nobody to read its result.
        "client_connection_check_interval": "2s",
        "timezone": "UTC",
        "log_timezone": "UTC",
        # Statements and their details can hold telephone numbers.
        "log_min_error_statement": "panic",
        "log_error_verbosity": "terse",
    }


def _preloading(binaries: Path) -> dict[str, str]:
    """A check opens a dozen connections, and each would spend longer on loading PostGIS than a small layer takes."""
    return {"shared_preload_libraries": "postgis-3"} if (binaries.parent / "lib" / "postgis-3.so").exists() else {}


class Postgres(Service):
    name = "postgres"
    title = "PostgreSQL"
    stop_signal = signal.SIGINT  # Its "fast" shutdown: ends the sessions, then writes everything out.

    def __init__(self, home: Path, settings: Mapping[str, str] | None = None) -> None:
        super().__init__(home)
        self.folder = home / "postgres"
        self.settings = settings or {}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            try:
                self.account = pwd.getpwnam("postgres")
            except KeyError:
                self.account = pwd.getpwnam("nobody")

    def launch(self, log: IO[bytes]) -> subprocess.Popen[bytes]:
        self.make_private(self.folder)
        cluster = self.folder / "data"
        if not cluster.exists():
            self._create_cluster(log)
        self._clear_after_crash(cluster)
        binaries = programs.server_folder(int((cluster / "PG_VERSION").read_text()))
        settings = {
            **tuning(),
            **_preloading(binaries),
            **self.settings,
            "listen_addresses": "",
            "unix_socket_directories": self.sockets,
        }
        options = [f"--{name}={value}" for name, value in settings.items()]
        with self._reach() as (folder, how):
            command = [f"{binaries}/postgres", "-D", f"{folder}/data", *options]
            return subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True, text=False, **how
            )

    def answers(self) -> bool:
        if self.process() is None:
            return False
        try:
            psycopg.connect(addresses.database_url(self.home, "postgres"), connect_timeout=5).close()
        except psycopg.OperationalError:
            return False
        return True

    def _create_cluster(self, log: IO[bytes]) -> None:
        """Builds the cluster under another name, so that an interrupted first start leaves none half made."""
        binaries = programs.server_folder(None)
        draft = self.folder / "draft"
        shutil.rmtree(draft, ignore_errors=True)
        # Bytewise sorting is fast and the same on every machine, while upper() still knows accented letters.
        letters = "en_US.UTF-8" if sys.platform == "darwin" else "C.UTF-8"
        locale = ["--encoding=UTF8", "--locale=C", f"--lc-ctype={letters}"]
        databases = (addresses.PORTAL_DATABASE, addresses.ENGINE_DATABASE)
        statements = [sql.SQL("CREATE EXTENSION {}").format(sql.Identifier(name)) for name in EXTENSIONS]
        statements += [sql.SQL("CREATE DATABASE {}").format(sql.Identifier(name)) for name in databases]
        script = "\n".join(statement.as_string() for statement in statements).encode()
        with self._reach() as (folder, how):
            data = ["-D", f"{folder}/draft"]
            # Trust is safe here: the server listens only on a socket in a folder that nobody else can enter.
            initdb = [f"{binaries}/initdb", *data, "-U", addresses.ROLE, "--auth=trust", "--no-sync", *locale]
            single = [f"{binaries}/postgres", "--single", "-F", *data, "template1"]
            flush = [f"{binaries}/initdb", *data, "--sync-only"]
            for command, given in ((initdb, b""), (single, script), (flush, b"")):
                done = subprocess.run(command, input=given, capture_output=True, **how)
                log.write(done.stderr)
                log.flush()
                if done.returncode or b"ERROR:" in done.stderr:  # The single-user server exits 0 after an error.
                    raise CannotStart(f"PostgreSQL could not make its data folder: {self.last_words()} See {self.log}.")
        draft.rename(self.folder / "data")

    def _clear_after_crash(self, cluster: Path) -> None:
        """Ends what outlived a dead server, and removes a lock file whose number may now belong to a stranger.

        A process in a long query, or waiting for a lock of one that was killed, does not notice its server's death.
        While the server itself runs the file stays: PostgreSQL then refuses to start, as it should.
        """
        lock = cluster / "postmaster.pid"
        try:
            holder = lock.read_text().partition("\n")[0].lstrip("-")  # A single-user server writes its number negative.
        except FileNotFoundError:
            return
        survivors = [found for found in psutil.process_iter(["name"]) if _works_in(found, cluster)]
        if holder in {str(found.pid) for found in survivors}:
            return
        end(survivors, signal.SIGQUIT, seconds=2)
        if not any(map(is_alive, survivors)):
            lock.unlink(missing_ok=True)

    @contextmanager
    def _reach(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Yields the path by which PostgreSQL reaches its folder, and the arguments that start it.

        Under root it runs as another account, to which the folders above its own may be closed (root's home is).
        An inherited descriptor leads straight in, and no permission has to be loosened.
        """
        how: dict[str, Any] = {"cwd": "/", "env": {"PATH": os.defpath, "LC_ALL": "C", "GLIBC_TUNABLES": MALLOC}}
        if self.account:
            how |= {"user": self.account.pw_uid, "group": self.account.pw_gid, "extra_groups": []}
        if not self.account or sys.platform != "linux":
            yield str(self.folder), how
            return
        descriptor = os.open(self.folder, os.O_RDONLY | os.O_DIRECTORY)
        try:
            yield f"/proc/self/fd/{descriptor}", {**how, "pass_fds": [descriptor]}
        finally:
            os.close(descriptor)


def _works_in(process: psutil.Process, cluster: Path) -> bool:
    with suppress(psutil.Error):
        return bool(process.name() == "postgres" and Path(process.cwd()) == cluster)
    return False

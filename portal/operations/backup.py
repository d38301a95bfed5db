"""One zip file that holds an installation: its database, its stored files and, if it made its own, its secret key."""

import json
import os
import shutil
import subprocess
import tempfile
import zipfile
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO

from django.conf import settings
from django.contrib.auth import get_user_model
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone
from django.utils.crypto import salted_hmac
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from portal import commands, database, environment
from portal.embedded.postgres import EXTENSIONS
from portal.embedded.programs import postgres_folders
from portal.operations.health import PROBE_PREFIX, first_line
from portal.operations.models import CacheEntry

FORMAT = 1
MANIFEST, DUMP, KEY, FILES = "manifest.json", "database.dump", "secret-key", "files/"

_OWN_TABLES = """
    SELECT oid::regclass::text FROM pg_class
    WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p')
      AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = pg_class.oid AND deptype = 'e')
"""
_OTHER_SESSIONS = """
    SELECT count(*) FROM pg_stat_activity
    WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()
"""


class BackupError(Exception):
    """The message names the cause and the cure."""


@dataclass(frozen=True)
class Manifest:
    format: int
    made_at: str
    migrations: list[str]
    key_fingerprint: str
    files: int


def back_up(target: Path) -> Manifest:
    """Safe while the portal runs: the dump is one snapshot, and a file is stored before the row that names it."""
    if target.exists():
        raise BackupError(f"{target} already exists. Give another name.")
    if target.resolve().is_relative_to(settings.MEDIA_ROOT):
        raise BackupError(f"{target} lies among the files that it would hold. Give a place outside them.")
    migrations = sorted(f"{app}.{name}" for app, name in MigrationLoader(connection).applied_migrations)
    if not migrations:
        raise BackupError(
            f"There is nothing to back up: no portal has run here. Is NG911QC_HOME ({settings.HOME}) right?"
        )
    made_at = timezone.now().isoformat(timespec="seconds")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        # Only its owner can read a temporary file, and it takes the target's name only once it is whole.
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".unfinished-") as folder:
            with tempfile.NamedTemporaryFile(dir=folder, delete=False) as draft:
                with zipfile.ZipFile(draft, "w") as archive:
                    with archive.open(DUMP, "w", force_zip64=True) as entry:
                        _dump(entry)
                    files = sum(_add_file(archive, name) for name in stored_names())
                    if _uses_key_file():
                        archive.writestr(KEY, settings.SECRET_KEY)
                    manifest = Manifest(FORMAT, made_at, migrations, _fingerprint(), files)
                    archive.writestr(MANIFEST, json.dumps(asdict(manifest), indent=2))
                draft.flush()
                os.fsync(draft.fileno())
            os.rename(draft.name, target)
    except OSError as error:
        raise BackupError(f"The backup could not be written to {target}: {first_line(error)}") from error
    return manifest


def restore(source: Path, *, other_key: bool = False) -> Manifest:
    """Fills an empty installation. Nothing is changed until the whole file has proved sound."""
    try:
        with zipfile.ZipFile(source) as archive:
            manifest = _read_manifest(archive)
            takes_key = _uses_key_file() and KEY in archive.namelist()
            if not (takes_key or other_key or manifest.key_fingerprint == _fingerprint()):
                held = f" (it is the file {KEY} in the backup)" if KEY in archive.namelist() else ""
                raise BackupError(
                    f"The backup has another SECRET_KEY. Set that one{held}. If it is lost, add --other-key."
                )
            if damaged := archive.testzip():
                raise zipfile.BadZipFile(damaged)
            _require_empty()
            # The database comes last: until it is in, the installation counts as empty and a restore can be repeated.
            for name in archive.namelist():
                if name.startswith(FILES):
                    _restore_file(archive, name)
            if takes_key:
                environment.SECRET_KEY_FILE.write_bytes(archive.read(KEY))
            settings.SCRATCH_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=settings.SCRATCH_DIR) as folder:
                _load(Path(archive.extract(DUMP, folder)))
    except zipfile.BadZipFile as error:
        raise BackupError(f"{source} is damaged, or is not a backup. Nothing was restored.") from error
    except OSError as error:
        raise BackupError(f"{source} could not be restored: {first_line(error)}") from error
    commands.migrate()
    return manifest


def _uses_key_file() -> bool:
    return not os.environ.get("SECRET_KEY")


def _fingerprint() -> str:
    return salted_hmac("portal.operations.backup", "fingerprint", algorithm="sha256").hexdigest()


def stored_names(folder: str = "") -> Iterator[str]:
    try:
        folders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    yield from (folder + name for name in sorted(files) if not name.startswith(PROBE_PREFIX))
    for name in sorted(folders):
        yield from stored_names(f"{folder}{name}/")


def _add_file(archive: zipfile.ZipFile, name: str) -> bool:
    try:
        stored = default_storage.open(name)
    except FileNotFoundError:  # An expired export, removed since it was listed.
        return False
    with stored, archive.open(FILES + name, "w", force_zip64=True) as entry:
        shutil.copyfileobj(stored, entry, 2**20)
    return True


def _restore_file(archive: zipfile.ZipFile, entry: str) -> None:
    name = entry.removeprefix(FILES)
    default_storage.delete(name)  # Otherwise the storage would choose another name.
    with archive.open(entry) as content:
        default_storage.save(name, File(content))


def _read_manifest(archive: zipfile.ZipFile) -> Manifest:
    try:
        fields = json.loads(archive.read(MANIFEST))
        archive.getinfo(DUMP)
        manifest = Manifest(**fields) if fields["format"] == FORMAT else None
    except (KeyError, TypeError, ValueError) as error:
        raise zipfile.BadZipFile from error
    known = {f"{app}.{name}" for app, name in MigrationLoader(None).disk_migrations}
    if manifest is None or not known.issuperset(manifest.migrations):
        raise BackupError("The backup was made by a newer version of the portal. Upgrade this one, then restore.")
    return manifest


def _require_empty() -> None:
    users = get_user_model()
    if users._meta.db_table in connection.introspection.table_names() and users._default_manager.exists():
        raise BackupError("This installation already holds data. Restore into a new NG911QC_HOME or an empty database.")
    with connection.cursor() as cursor:
        cursor.execute(_OTHER_SESSIONS)
        if cursor.fetchone()[0]:
            raise BackupError("Something is connected to the database. Stop the portal, then restore.")
        cursor.execute(_OWN_TABLES)
        tables = {table for (table,) in cursor.fetchall()}
    if tables and CacheEntry._meta.db_table not in tables:
        raise BackupError("The database holds another program's tables. Restore into an empty one.")


def _dump(output: IO[bytes]) -> None:
    # Only `public` lasts: the other schemas are the scratch of running checks.
    passing = [f"--exclude-table-data={table}" for table in ("spatial_ref_sys", CacheEntry._meta.db_table)]
    _run_client("pg_dump", ["--format=custom", "--compress=3", "--schema=public", *passing], output)


def _load(dump: Path) -> None:
    listing = dump.with_suffix(".list")
    with listing.open("w+b") as entries:
        _run_client("pg_restore", ["--list", str(dump)], entries)
        entries.seek(0)
        # The schema is there already, and holds PostGIS.
        kept = [line for line in entries if b" SCHEMA - public " not in line and b" - SCHEMA public " not in line]
    listing.write_bytes(b"".join(kept))
    with connection.cursor() as cursor:
        for extension in EXTENSIONS:
            cursor.execute(f"CREATE EXTENSION IF NOT EXISTS {extension}")
        cursor.execute(_OWN_TABLES)
        for (table,) in cursor.fetchall():  # Those of a portal that was started once and never set up.
            cursor.execute(f"DROP TABLE IF EXISTS {table} CASCADE")
        options = ["--single-transaction", "--clean", "--if-exists", "--no-owner", "--no-privileges"]
        with tempfile.TemporaryFile() as unused:
            _run_client("pg_restore", [*options, f"--use-list={listing}", str(dump)], unused)
        cursor.execute("ANALYZE")


def _run_client(program: str, arguments: list[str], output: IO[bytes]) -> None:
    server = connection.pg_version // 10_000  # type: ignore[attr-defined]
    able = {version: folder for version, folder in postgres_folders(program).items() if version >= server}
    if not able:
        raise BackupError(f"{program} {server} or later is needed. Install postgresql-client-{server}.")
    address = conninfo_to_dict(database.dsn())
    # Anyone can read a command line, so the password goes by the environment.
    secret = {"PGPASSWORD": str(address.pop("password"))} if "password" in address else {}
    command = [str(able[min(able)] / program), *arguments]
    if "--list" not in arguments:
        command.insert(1, f"--dbname={make_conninfo('', **address)}")
    with (
        tempfile.TemporaryFile() as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, env={**os.environ, **secret}) as client,
    ):
        assert client.stdout
        shutil.copyfileobj(client.stdout, output, 2**20)
        if client.wait():
            errors.seek(0)
            raise BackupError(f"{program} failed: {errors.read().decode(errors='replace').strip()}")

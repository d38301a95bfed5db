"""Examines an installation without changing its data, and says how to fix what it finds."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace

import pyogrio
from django.apps import apps
from django.conf import settings
from django.core import checks
from django.core.mail import EmailMessage
from django.db import connection, models
from django.template.defaultfilters import filesizeformat

from portal import commands, embedded, environment
from portal.mail.models import Message
from portal.operations import health
from portal.operations.backup import stored_names
from portal.operations.health import Verdict
from portal.processes import ProcessRecord
from portal.requirements import EXTENSIONS, OLDEST_POSTGRES, geos_fault, too_old

ROOM_FOR_A_CHECK = 5 * 2**30


def diagnose() -> Iterator[Verdict]:
    yield from (_secret_key(), _disk(), _geodatabases(), _pdf(), *_settings())
    with ExitStack() as stack:
        try:
            stack.enter_context(commands.services())
        except embedded.CannotStart as error:
            yield Verdict("embedded services", False, str(error))
            return
        yield (database := health.database())
        if database.ok:
            yield from _database_set_up()
        yield (storage := health.storage())
        for verdict in health.queue_and_workers():
            # A portal that is merely stopped is not broken.
            yield replace(verdict, advice=verdict.part != "queue" and not _web_is_running())
        if database.ok and commands.has_pending_migrations():
            yield Verdict("tables", False, "Not up to date", "`ng911qc serve` or `migrate` updates them.", advice=True)
        elif database.ok:
            yield Verdict("tables", True, "Up to date")
            yield _mail()
            if storage.ok:
                yield _stored_files()


def _web_is_running() -> bool:
    return ProcessRecord(settings.HOME / "run" / "web.pid").read() is not None


def _secret_key() -> Verdict:
    try:
        commands.require_secret_key()
    except embedded.CannotStart as error:
        return Verdict("secret key", False, "Missing", str(error))
    if len(settings.SECRET_KEY) < 32:
        return Verdict("secret key", False, "Short enough to guess", "Use the output of: openssl rand -base64 48")
    return Verdict("secret key", True, "Set" if os.environ.get("SECRET_KEY") else f"In {environment.SECRET_KEY_FILE}")


def _disk() -> Verdict:
    free, folder = min((health.free_bytes(folder), folder) for folder in (settings.HOME, settings.SCRATCH_DIR))
    cure = f"Checking a large county can take {filesizeformat(ROOM_FOR_A_CHECK)} for a while. Free some space."
    detail = f"{filesizeformat(free)} free in {folder}"
    return Verdict("disk", free >= ROOM_FOR_A_CHECK, detail, cure, advice=free >= ROOM_FOR_A_CHECK / 10)


def _geodatabases() -> Verdict:
    able = pyogrio.__gdal_version__ >= (3, 10) and "w" in pyogrio.list_drivers().get("OpenFileGDB", "")
    cure = "Older ones cannot read all that ArcGIS Pro writes. Install pyogrio's wheel, which brings its own GDAL."
    return Verdict("geodatabases", able, f"GDAL {pyogrio.__gdal_version_string__}", cure)


def _pdf() -> Verdict:
    try:
        from weasyprint import HTML

        HTML(string="<p>Test</p>").write_pdf()
    except OSError as error:
        cure = "Install libpango-1.0-0, libpangoft2-1.0-0, libharfbuzz-subset0 and fonts-dejavu-core."
        return Verdict("PDF reports", False, health.first_line(error), cure)
    return Verdict("PDF reports", True, "Can be written")


def _settings() -> Iterator[Verdict]:
    cure = "Before other people use it, put it behind an HTTPS proxy and set SITE_URL to that address."
    yield Verdict("address", environment.HTTPS, settings.SITE_URL, cure, advice=True)
    if settings.DEBUG:
        yield Verdict("debugging", False, "On: error pages show the code and its data", "Unset NG911QC_DEBUG.")
    for problem in checks.run_checks(include_deployment_checks=environment.HTTPS):
        if not problem.is_silenced() and problem.level >= checks.WARNING:
            yield Verdict("settings", False, problem.msg, problem.hint or "", advice=not problem.is_serious())


def _database_set_up() -> Iterator[Verdict]:
    with connection.cursor() as cursor:
        cursor.execute(
            """
            SELECT ARRAY(SELECT extname::text FROM pg_extension), upper('ñ') = 'Ñ', current_setting('jit'),
                   has_database_privilege(current_database(), 'CREATE')
            """
        )
        installed, knows_accents, jit, may_create = cursor.fetchone()
    if (version := connection.connection.info.server_version // 10_000) < OLDEST_POSTGRES:
        yield Verdict("database", False, too_old(version), "Back up, and restore into a newer one.")
    if missing := [name for name in EXTENSIONS if name not in installed]:
        cure = "As a superuser, run: " + " ".join(f"CREATE EXTENSION {name};" for name in missing)
        yield Verdict("database", False, f"Lacks {', '.join(missing)}", cure)
    if "postgis" in installed and (fault := geos_fault(connection.connection)):
        cure = "Upgrade the database server's system, or with Docker run: docker compose up -d --build"
        yield Verdict("database", False, fault, cure)
    if not knows_accents:
        cure = "Back up, then restore into a database made with ENCODING 'UTF8' LC_CTYPE 'C.UTF-8'."
        yield Verdict("database", False, "Its locale would take Cañon and CAÑON for two streets", cure)
    if not may_create:
        yield Verdict(
            "database", False, "Checks cannot make their schemas", "Make the portal's role the database's owner."
        )
    if jit == "on":
        yield Verdict("database", False, "JIT compilation slows PostGIS", "Set jit = off in PostgreSQL.", advice=True)


def _mail() -> Verdict:
    if not os.environ.get("EMAIL_URL"):
        cure = "Set EMAIL_URL, so that invitations, password resets and reminders reach people."
        return Verdict("email", False, "No mail server is set", cure, advice=True)
    if failed := Message.objects.filter(status="failed").count():
        return Verdict("email", False, f"Messages that could not be sent: {failed:,}", "Check EMAIL_URL.", advice=True)
    return Verdict("email", True, "A mail server is set, and no message has failed")


def send_test_message(address: str) -> Verdict:
    """At once and past the queue, so that the server's own answer can be shown."""
    if not settings.HAS_MAIL_SERVER:
        return Verdict("test message", False, "No mail server is set", "Set EMAIL_URL.")
    try:
        EmailMessage("A test from the NG911 QC Portal", f"Mail from {settings.SITE_URL} works.", to=[address]).send()
    except (OSError, ValueError) as error:
        cure = "Check EMAIL_URL: smtp+tls://user:password@host:587, or smtp+ssl://user:password@host:465."
        return Verdict("test message", False, f"Not sent: {health.first_line(error)}", cure)
    return Verdict("test message", True, f"{settings.EMAIL_HOST} took it for {address}")


def _stored_files() -> Verdict:
    names = {
        name
        for model in apps.get_models()
        for field in model._meta.concrete_fields
        if isinstance(field, models.FileField)
        for name in model._default_manager.values_list(field.name, flat=True)
        if name
    }
    if missing := sorted(names.difference(stored_names())):
        detail = f"{len(missing):,} of {len(names):,} are missing, such as {missing[0]}"
        return Verdict("stored files", False, detail, "Check STORAGE_DIR or S3_BUCKET, or copy them from a backup.")
    return Verdict("stored files", True, f"All {len(names):,} are there")

"""Django's settings, all taken from the environment. docs/deployment.md lists the variables."""

import atexit
import gc
import os
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from portal import environment
from portal.access_settings import *  # noqa: F403
from portal.access_settings import ACCESS_APPS, ACCESS_MIDDLEWARE
from portal.database import django_settings
from portal.discovery import packages_with
from portal.embedded import addresses
from portal.environment import env

# A page, a check or a migration makes thousands of objects that last. At Python's threshold of 700, the collector
# would go through all that is loaded again and again.
gc.set_threshold(50_000)
atexit.register(gc.freeze)  # Or it would go through all of it several times more as the process ends.

HOME = environment.HOME
SITE_URL = environment.SITE_URL
SITE_URL_IS_GIVEN = environment.SITE_URL_IS_GIVEN
SECRET_KEY = environment.secret_key()
DEBUG = env.bool("NG911QC_DEBUG", False)

ALLOWED_HOSTS = [urlsplit(SITE_URL).hostname, "localhost", "127.0.0.1", "[::1]", *env.list("ALLOWED_HOSTS", default=[])]
ROOT_URLCONF = "portal.urls"
WSGI_APPLICATION = "portal.wsgi.application"

INSTALLED_APPS = [
    # First, so that its templates and commands take the place of a library's.
    "frontend",
    *packages_with("portal", "apps"),
    *packages_with("submissions", "apps"),
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.gis",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_filters",
    "django_htmx",
    "leaflet",
    *ACCESS_APPS,
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "portal.links.SiteAddressMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "portal.operations.logs.log_requests",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    *ACCESS_MIDDLEWARE,
]

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

USE_I18N = False
TIME_ZONE = "UTC"

# Database

DATABASES = {
    "default": {
        **django_settings(environment.DATABASE_URL or addresses.database_url(HOME)),
        "CONN_MAX_AGE": 60,
        "CONN_HEALTH_CHECKS": True,
    }
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
GDAL_LIBRARY_PATH = env.str("GDAL_LIBRARY_PATH", None)
GEOS_LIBRARY_PATH = env.str("GEOS_LIBRARY_PATH", None)
# Debian's GDAL is too old to sandbox the coordinate systems that GeoDjango parses. GeoDjango gets only EPSG:4326
# here: uploads are read by pyogrio, which brings a current GDAL of its own.
SILENCED_SYSTEM_CHECKS = ["gis.W001"]

# Rate limits count here. Redis is only a queue: people must be able to sign in and upload while it is away.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "operations_cacheentry",
        "OPTIONS": {"MAX_ENTRIES": 50_000},
    }
}

# Files

MEDIA_ROOT = Path(env.str("STORAGE_DIR", "") or HOME / "files").resolve()
SCRATCH_DIR = Path(env.str("SCRATCH_DIR", "") or HOME / "scratch").resolve()
FILE_UPLOAD_PERMISSIONS = 0o600
FILE_UPLOAD_DIRECTORY_PERMISSIONS = 0o700
STORAGES: dict[str, dict[str, Any]] = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
if env.str("S3_BUCKET", ""):
    if env.str("S3_ENDPOINT_URL", ""):  # Many stores other than Amazon's refuse the checksums that boto3 adds unasked.
        os.environ.setdefault("AWS_REQUEST_CHECKSUM_CALCULATION", "when_required")
    STORAGES["default"] = {
        "BACKEND": "storages.backends.s3.S3Storage",
        "OPTIONS": {
            "bucket_name": env.str("S3_BUCKET"),
            "endpoint_url": env.str("S3_ENDPOINT_URL", "") or None,
            "region_name": env.str("AWS_REGION", "") or None,  # boto3 itself reads only AWS_DEFAULT_REGION.
            "file_overwrite": False,
            "max_memory_size": 16 * 2**20,
        },
    }

# Served from where the packages keep them, so that no installation needs a collectstatic step.
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

# Uploads and how long they are kept. 0 keeps for good.

UPLOAD_MAX_BYTES = env.int("NG911QC_UPLOAD_MAX_BYTES", 2 * 2**30)
SMALL_UPLOAD_BYTES = env.int("NG911QC_SMALL_UPLOAD_BYTES", 10 * 2**20)
EXPORT_INLINE_FINDINGS = env.int("NG911QC_EXPORT_INLINE_FINDINGS", 5000)
KEEP_TRIAL_DAYS = env.int("NG911QC_KEEP_TRIAL_DAYS", 90)
KEEP_UPLOAD_YEARS = env.int("NG911QC_KEEP_UPLOAD_YEARS", 0)
KEEP_EXPORT_DAYS = env.int("NG911QC_KEEP_EXPORT_DAYS", 7)

# Queue

HEARTBEAT_SECONDS = env.float("NG911QC_HEARTBEAT_SECONDS", 5)
STALE_SECONDS = env.float("NG911QC_STALE_SECONDS", 45)
SWEEP_SECONDS = env.float("NG911QC_SWEEP_SECONDS", 15)
WEBHOOKS_TO_PRIVATE_ADDRESSES = env.bool("NG911QC_WEBHOOKS_TO_PRIVATE_ADDRESSES", False)
PROVE_UNASKED = env.bool("NG911QC_PROVE_UNASKED", True)
BENCH_IDLE_SECONDS = env.float("NG911QC_BENCH_IDLE_SECONDS", 20 * 60)
CHECK_ATTEMPTS = env.int("NG911QC_CHECK_ATTEMPTS", 3)
CHECK_TIME_LIMIT = env.int("NG911QC_CHECK_TIME_LIMIT", 2 * 60 * 60)
QUERY_SECONDS = env.float("NG911QC_QUERY_SECONDS", 120)
CELERY_BROKER_URL = environment.REDIS_URL or addresses.redis_url(HOME)
# Redis hands a task out again after the visibility timeout, which must therefore outlast any task.
CELERY_BROKER_TRANSPORT_OPTIONS = {"visibility_timeout": CHECK_TIME_LIMIT + 60 * 60, "socket_connect_timeout": 5}
if environment.REDIS_URL.startswith(
    ("redis://", "rediss://")
):  # Or a connection that a firewall drops is never missed.
    CELERY_BROKER_TRANSPORT_OPTIONS["socket_keepalive"] = True
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BEAT_SCHEDULER = "portal.scheduler:Scheduler"
CELERY_TASK_DEFAULT_QUEUE = "quick"
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_SOFT_TIME_LIMIT = CHECK_TIME_LIMIT
CELERY_TASK_TIME_LIMIT = CHECK_TIME_LIMIT + 60
# Together these keep a busy worker from reserving a task that an idle one could start.
CELERY_TASK_ACKS_LATE = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 600 * 1024  # KiB. A process that a large county swelled is replaced afterward.

# Logs

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "portal.operations.logs.JsonFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": env.str("NG911QC_LOG_LEVEL", "WARNING").upper()},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        # The request log has every 4xx already, without the path, which may hold an invitation's or a reset's token.
        "django.request": {"level": "ERROR"},
        "gunicorn.error": {"handlers": [], "propagate": True},
        **{chatty: {"level": "WARNING"} for chatty in ("botocore", "celery.beat", "celery.worker.strategy", "pyogrio")},
        **{chatty: {"level": "ERROR"} for chatty in ("fontTools", "weasyprint")},
    },
}

"""The portal's settings, pointed at a database, a Redis and a data folder of this test process's own.

They are set through the environment so that the workers and commands that a test starts find the same ones.
"""

import os
from pathlib import Path

TEST_HOME = Path(os.environ.get("NG911QC_TEST_HOME") or Path(__file__).parent.parent / ".test-home").resolve()

for name in ("REDIS_URL", "S3_BUCKET", "SCRATCH_DIR", "SITE_URL", "STORAGE_DIR", "EMAIL_URL", "NG911QC_DEBUG"):
    os.environ.pop(name, None)
os.environ["NG911QC_HOME"] = str(TEST_HOME / f"process-{os.getpid()}")
os.environ["NG911QC_PROVE_UNASKED"] = "false"  # Each proof costs two more checks.
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Its idle threads spin in each process that a test starts.
os.environ["SECRET_KEY"] = "for-tests-only-" + "0123456789" * 4

from portal.embedded.addresses import database_url  # noqa: E402

os.environ["DATABASE_URL"] = database_url(TEST_HOME, f"test_{os.getpid()}")

import importlib  # noqa: E402

from portal import environment  # noqa: E402

importlib.reload(environment)  # Importing the addresses read it before DATABASE_URL was set.

from portal.settings import *  # noqa: E402, F403

DATABASES["default"]["TEST"] = {"NAME": DATABASES["default"]["NAME"]}  # noqa: F405
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher", "django.contrib.auth.hashers.PBKDF2PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # Otherwise every test client lists all static files.
LOGGING["root"]["handlers"] = []  # noqa: F405 - pytest shows the records of a test that fails.

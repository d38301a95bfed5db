"""Where the embedded services of a data folder listen."""

import hashlib
import os
from pathlib import Path
from urllib.parse import quote

ROLE = "ng911qc"
PORTAL_DATABASE = "ng911qc"
# `validate` works apart from the portal's database, whose sweep removes scratch schemas that it does not know.
ENGINE_DATABASE = "engine"


def socket_folder(home: Path, service: str) -> Path:
    """A socket's path holds about 100 bytes, so it cannot lie in a data folder of any depth.

    TMPDIR is ignored because two commands on one data folder must agree whatever their environments.
    """
    digest = hashlib.sha256(os.fsencode(home)).hexdigest()[:16]
    return Path(f"/tmp/ng911qc-{os.geteuid()}-{digest}-{service}")


def database_url(home: Path, name: str = PORTAL_DATABASE) -> str:
    return f"postgresql://{ROLE}@{quote(str(socket_folder(home, 'postgres')), safe='')}:5432/{name}"


def redis_socket(home: Path) -> Path:
    return socket_folder(home, "redis") / "redis.sock"


def redis_url(home: Path) -> str:
    return f"redis+socket://{redis_socket(home)}"

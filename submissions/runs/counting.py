"""Counts the records of the ALI extract that the region posted, so that a county's copy can be held against it."""

from contextlib import suppress
from pathlib import Path

from django.db import connection

from portal.database import dsn
from qc.engine import Request, load_features
from qc.errors import CannotCheck
from qc.intake.model import Source
from qc.profiles.model import Profile
from submissions.uploads.files import fetch
from submissions.windows.models import AliExtract


def count_extract(extract: AliExtract, profile: Profile, mapping: str, folder: Path) -> None:
    """Once for each extract, with the county's own mapping. Wireless and VoIP placeholders are left out."""
    if extract.records is not None:
        return
    extract.records = 0
    request = Request([Source(fetch(extract.file, folder), extract.file_name, frozenset(["ali"]), mapping)], profile)
    with suppress(CannotCheck), load_features(request, dsn(), scratch=folder) as layers, connection.cursor() as cursor:
        if "ali" in layers:
            cursor.execute(f"SELECT count(*) FROM ({layers['ali'].sql}) AS f WHERE NOT placeholder")
            (extract.records,) = cursor.fetchone()
    extract.save(update_fields=["records"])

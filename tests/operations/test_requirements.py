"""An old GEOS is named at the start and by `doctor`. The real server is made to report each version."""

import pytest
from django.db import connection

from portal import commands
from portal.operations.diagnosis import diagnose


@pytest.mark.django_db
@pytest.mark.parametrize(("version", "is_old"), [("3.9.0-CAPI-1.16.2", True), ("3.10.2-CAPI-1.16.0", False)])
def test_an_old_geos_is_explained(version, is_old, caplog):
    with connection.cursor() as cursor:
        cursor.execute("CREATE SCHEMA older; SET LOCAL search_path = older, public")
        cursor.execute("CREATE FUNCTION older.postgis_geos_version() RETURNS text RETURN %s", [version])

    commands.connect()

    assert ("uses GEOS 3.9, and the portal needs 3.10" in caplog.text) == is_old
    faults = [each for each in diagnose() if "false" in each.detail and not each.ok and not each.advice]
    assert len(faults) == is_old

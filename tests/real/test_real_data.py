"""Three public data sets, from upload to the results page. Their counts by check are pinned in counts.json.

A change to a rule shows here what it does to real data. Read the findings that came and went before you pin new counts.
"""

import json
from collections import Counter
from pathlib import Path

import pytest
from django.db.models import Count

from tests.fixtures.accounts import signed_in_client

HERE = Path(__file__).parent
FILES = {"cambridge": "cambridge-2021.gdb.zip", "butte": "butte-roads.zip", "middlebury": "middlebury-points.gpkg"}


@pytest.mark.parametrize("place", FILES)
def test_counts_by_check(place, shared_data, cast, check_upload):
    cast.region.profile = "nena-v2"
    cast.region.save()
    folder = shared_data / "data" / "real"
    mapping = folder / "cambridge.mapping.toml" if place == "cambridge" else HERE / f"{place}.toml"
    upload = check_upload(cast.agency, folder / FILES[place], cast.coordinator, mapping=mapping.read_text())

    assert not [check for check, result in upload.summary["checks"].items() if result["status"] == "errored"]
    counts = dict(upload.findings.values_list("check_id").annotate(Count("id")).order_by("check_id"))
    assert counts == json.loads((HERE / "counts.json").read_text())[place]
    if place == "cambridge":
        assert [upload.summary["layers"][key]["features"] for key in ("rcl", "ssap")] == [2626, 21504]
        streets = Counter(upload.findings.filter(check_id="address-no-street").values_list("value", flat=True))
        assert streets.most_common(1) == [("NEWTOWNE COURT", 36)]
    page = signed_in_client(cast.coordinator).get(upload.get_absolute_url(), follow=True)
    assert "Fix first" in page.text

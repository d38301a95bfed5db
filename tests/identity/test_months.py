"""What hangs on a feature follows it through months in which every export renews its ID."""

import uuid
import zipfile
from collections import Counter
from datetime import date

import pyogrio
import pytest

from submissions.fixes import review
from submissions.fixes.models import Fix
from submissions.grading.acceptance import accept
from submissions.mappings.converted import write_converted_copy
from submissions.pipeline import publishing
from submissions.results import exceptions
from submissions.results.models import Finding, FindingNote
from submissions.results.places import find_places
from submissions.runs import proving
from tests.fixtures.clock import austin
from tests.identity.test_pairing import DERIVED, road
from tests.intake.own_schema import write
from tests.releases.releasing import build, downloaded, read

MAPPING = """
[rcl]
layer = "roads"
[rcl.fields]
NGUID = %s
St_Name = "NAME"
FromAddr_L = { value = "1" }
ToAddr_L = "LAST"
FromAddr_R = { value = "2" }
ToAddr_R = { value = "98" }
Parity_R = { value = "E" }
Parity_L = "PARITY"
"""
STREETS = [f"{first}{last}" for first in ("Ash", "Elm", "Oak", "Fir") for last in ("wood", "field", "ton")]


class County:
    def __init__(self, cast, check_upload, folder, rule):
        cast.region.profile = "nena-v2"
        cast.region.save()
        self.cast, self.check_upload, self.folder, self.mapping = cast, check_upload, folder, MAPPING % rule
        self.roads = [road(name, row) | {"PARITY": "E" if row < 3 else "O"} for row, name in enumerate(STREETS)]

    def sends(self, day, nguid, roads=None):
        path = write(self.folder / f"{day}.gpkg", roads=[{"ID": nguid(each), **each} for each in roads or self.roads])
        return self.check_upload(self.cast.agency, path, mapping=self.mapping, submit=True, now=austin(f"{day} 10:00"))

    def releases(self, upload, month):
        now = austin(f"2025-0{month}-12 10:00")
        accept(upload.versions.get(), self.cast.staff, "As it is.", now=now)
        release = build(self.cast.region, date(2025, month, 1), self.cast.staff, now)
        publishing.publish(release, self.cast.staff, now, override="It has only what the test needs.")
        return release


def renewed(row):
    return str(uuid.uuid4())


def wrong_parity(upload):
    return Finding.objects.of(upload).filter(check_id="road-range-parity").order_by("label")


def test_renewed_globalids(cast, check_upload, tmp_path):
    county = County(cast, check_upload, tmp_path, DERIVED)
    trial = county.sends("2025-03-01", renewed)
    excepted, noted, rejected = wrong_parity(trial)
    asked = exceptions.request_exceptions(
        trial, wrong_parity(trial).filter(pk=excepted.pk), cast.coordinator, "As signed."
    )
    exceptions.approve(asked, cast.staff)
    FindingNote.objects.create(
        agency=cast.agency, fingerprint=noted.fingerprint, text="Drive by.", changed_at=trial.received_at
    )
    proving.ensure(trial)
    review.decide(trial, Fix.objects.of(trial).filter(first=rejected.fingerprint), "reject", cast.coordinator)

    county.sends("2025-03-02", renewed, county.roads[5:])  # With a selection left on.
    march = county.sends("2025-03-03", renewed)
    assert [(each.fingerprint, each.excepted) for each in wrong_parity(march)] == [
        (each.fingerprint, each == excepted) for each in (excepted, noted, rejected)
    ]
    first = county.releases(march, 3)

    county.roads[4] |= {"LAST": 97}
    county.roads[5] = road("Newcomer", 30) | {"PARITY": "O"}
    april = county.sends("2025-04-01", renewed, county.roads[::-1])
    assert [each.excepted for each in wrong_parity(april)] == [True, False, False]
    assert not Finding.objects.filter(upload=april, check_id="nguid-changed").exists()
    proving.ensure(april)
    assert Counter(Fix.objects.of(april).filter(rule="parity").values_list("state", flat=True))["rejected"] == 1

    changes = read(downloaded(county.releases(april, 4), "changes", tmp_path), "RoadCenterLine")
    assert sorted((row["CHANGE"], row["St_Name"], row["OLD_NGUID"]) for row in changes) == [
        ("added", "Newcomer", None),
        ("changed", STREETS[4], None),
        ("removed", STREETS[5], None),
    ]
    published = {row["St_Name"]: row["NGUID"] for row in read(downloaded(first, "gdb", tmp_path), "RoadCenterLine")}
    assert published[excepted.label.title()] == excepted.nguid
    (tmp_path / "copy").mkdir()
    with zipfile.ZipFile(write_converted_copy(april, tmp_path / "copy")) as copy:
        copy.extractall(tmp_path / "converted")
    converted = pyogrio.read_arrow(next((tmp_path / "converted").glob("*.gdb")))[1].to_pylist()
    assert [row["St_Name"] for row in converted if row["NGUID"] != published.get(row["St_Name"])] == ["Newcomer"]


@pytest.mark.parametrize(
    "new_id, advice",
    [
        (
            lambda row: f"urn:emergency:uid:gis:RCL:{row['NAME']}:blanco.example",
            "If you intended that, there is nothing to do.",
        ),
        (lambda row: f"urn:emergency:uid:gis:RCL:new{row['NAME']}:blanco.example", "keep the IDs in a text field."),
    ],
    ids=["newer form", "new IDs"],
)
def test_a_countys_own_new_nguids_are_kept_and_reported_as_one_row(
    cast, check_upload, tmp_path, client, new_id, advice
):
    county = County(cast, check_upload, tmp_path, '"ID"')
    march = county.sends("2025-03-01", lambda row: f"RCL{row['NAME']}@blanco.example")
    exceptions.approve(
        exceptions.request_exceptions(march, wrong_parity(march), cast.coordinator, "As signed."), cast.staff
    )
    county.releases(march, 3)

    april = county.sends("2025-04-01", new_id)
    assert [each.excepted for each in wrong_parity(april)] == [True] * 3
    client.force_login(cast.coordinator)
    page = client.get(f"/uploads/{april.pk}/findings/?check=nguid-changed").content.decode()
    assert page.count(f"{advice} The same goes for 11 more roads.") == 1
    assert [each.label for each in find_places(april, new_id(county.roads[0]))] == [STREETS[0].upper()]
    changes = read(downloaded(county.releases(april, 4), "changes", tmp_path), "RoadCenterLine")
    assert {(row["CHANGE"], row["NGUID"], row["OLD_NGUID"]) for row in changes} == {
        ("changed", new_id(each), f"urn:emergency:uid:gis:RCL:RCL{each['NAME']}:blanco.example")
        for each in county.roads
    }

    county.roads[11] = road("Renamed", 40) | {"PARITY": "O", "NAME": county.roads[11]["NAME"]}
    may = county.sends("2025-05-01", new_id)
    assert [each.excepted for each in wrong_parity(may)] == [True] * 3
    assert not Finding.objects.filter(upload=may, check_id="nguid-changed").exists()
    changes = read(downloaded(county.releases(may, 5), "changes", tmp_path), "RoadCenterLine")
    assert [row["CHANGE"] for row in changes] == ["changed"]

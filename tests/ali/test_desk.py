"""One drawn county, whose telephone records and map are wrong in known ways."""

import csv
import io
import re
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from portal.audit.models import Event
from portal.mail.models import Message
from submissions.ali import requests, sorting
from submissions.ali.doubts import doubt_about
from submissions.ali.models import ChangeRequest
from submissions.ali.records import Extract
from submissions.discrepancies import filing, handling
from submissions.results.verdicts import verdict
from submissions.uploads.models import Upload
from tests.checks.drawing import Scene, county_of

TELEPHONE = re.compile(r"280\D?555")
STREETS = ("Alder", "Birch", "Cedar", "Dogwood", "Elmwood", "Fig")


def drawn(folder, change=lambda records: None):
    scenes = [Scene(number, "capcog-v2") for number in range(1, len(STREETS) + 1)]
    for s, street in zip(scenes, STREETS, strict=True):
        s.street = street
        s.block()
        for number in (111, 131, 151, 171):
            s.point(f"house {number}", number, (number * 2 - 100, 120))
            s.record(f"phone {number}", number, **{"community": "OLD TOWN"} if street == "Dogwood" else {})
    alder, birch, cedar, _, elmwood, _ = scenes
    alder.record("phone 111", 111, esn="00202")
    alder.record("phone 131", 131, esn="00202")
    alder.record("phone 151", 151, street="ALDR RD", esn="00997")
    birch.block(left=(101, 161))
    del cedar.features["house 111"]
    elmwood.record("phone 111", 4521, street="GHOST TOWN TRL")
    county, _ = county_of(scenes)
    change(county.layers["ali"])
    folder.mkdir()
    data = county.write_dataset(folder / "map.gpkg", crs="EPSG:32614")
    return SimpleNamespace(zip=data, ali=county.write_extract("ali", folder / "ali.csv"), msag=None)


def states():
    return {str(each): each.state for each in ChangeRequest.objects.all()}


def test_from_mismatch_to_request_to_corrected(page, sign_in, cast, check_upload, api_as, assert_accessible, tmp_path):
    first = check_upload(cast.agency, drawn(tmp_path / "first"))
    sorted_out = {each.street: each for each in sorting.mismatches(Extract.latest(cast.agency))}
    assert {street: (each.whose, len(each.records), each.new) for street, each in sorted_out.items()} == {
        "ALDER RD": ("record", 2, {"esn": "00201"}),
        "ALDR RD": ("record", 1, {"street": "ALDER RD", "esn": "00201"}),
        "BIRCH RD": ("map", 1, {}),
        "CEDAR RD": ("map", 1, {}),
        "DOGWOOD RD": ("unknown", 4, {"community": "TOWN"}),
        "GHOST TOWN TRL": ("unknown", 1, {}),
    }

    # A report that is referred becomes a draft, which goes when the decision is taken back.
    report = filing.file(cast.call_taker, "wrong-ali", agency=cast.agency, address="111 Fig Road")
    handling.resolve(report, cast.coordinator, "referred", "The map is right.")
    handling.reopen(report, cast.call_taker, "Is it?")
    assert not ChangeRequest.objects.exists()
    handling.resolve(report, cast.coordinator, "referred", "It is.")

    sign_in(page, cast.coordinator)
    page.goto(report.get_absolute_url())
    page.get_by_role("link", name="Complete the change request").click()
    assert_accessible(page)
    page.get_by_label("House number").fill("131")
    page.get_by_role("button", name="Approve the request").click()
    page.get_by_role("row", name="ALDER RD 2").get_by_role("button", name="Approve").click()
    page.get_by_role("button", name="Mark them as sent").click()
    expect(page.get_by_role("main")).to_contain_text("Download the workbook and send it first")
    assert_accessible(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the workbook").click()
    header, *rows = (
        CalamineWorkbook.from_filelike(io.BytesIO(download.value.path().read_bytes())).get_sheet_by_index(0).to_python()
    )
    last = dict(zip(header, rows[-1], strict=True))
    assert (last["Old ESN"], last["Proposed ESN"], last["Proposed street"]) == ("00202", "00201", "ALDER RD")
    assert [bool(TELEPHONE.match(row[2])) for row in rows] == [True] * 3
    assert Event.objects.filter(action="download", description__contains="telephone numbers of 3").count() == 1

    assert {doubt_about(each) for each in ChangeRequest.objects.all()} == {""}
    [odd] = requests.approve_mismatch(cast.agency, cast.coordinator, sorted_out["ALDR RD"].key, {"street": "=1+1"})
    page.goto(odd.get_absolute_url())
    expect(page.get_by_role("main")).to_contain_text("The proposed address does not match your map")
    odd.new = {"street": "ALDER RD"}
    assert doubt_about(odd).endswith("where its ESN is 00201.")
    with pytest.raises(ValidationError, match="already have change requests"):
        requests.approve_mismatch(cast.agency, cast.coordinator, sorted_out["ALDR RD"].key)
    page.goto("/counties/blanco/ali/?show=requests")
    page.get_by_role("button", name="Mark them as sent").click()
    expect(page.get_by_role("row", name="ALDR RD")).to_contain_text("To send")
    assert not TELEPHONE.search(page.content() + api_as(cast.coordinator).get("/api/v1/change-requests/").text)
    page.goto(first.get_absolute_url())
    expect(page.get_by_role("row").filter(has_text="both")).to_contain_text("3 change requests waiting")
    assert verdict(first)["ali"] == first.summary["ali"]

    # An extract that was cut short says nothing.
    waiting, later = states(), timezone.now() + timedelta(days=30, hours=1)
    check_upload(cast.agency, drawn(tmp_path / "short", lambda records: records.keep(slice(16, None))), now=later)
    assert states() == waiting

    # Nor can one with no telephone numbers and no ESNs show what became of a change.
    bare = drawn(tmp_path / "bare", lambda records: records.remove(records[20]))
    table = list(csv.DictReader(bare.ali.read_text().splitlines()))
    bare.ali.write_text(
        "\n".join(["HOUSE_NUMBER,STREET_NAME", *(f"{r['HOUSE_NUMBER']},{r['STREET_NAME']}" for r in table)])
    )
    check_upload(cast.agency, bare, now=later + timedelta(minutes=1))
    assert states() == waiting

    def answer(records):
        records[0]["esn"], records[20]["number"] = "201", 131
        records[1].update(esn="00201", number=99131)
        records.remove(records[2])

    check_upload(cast.agency, drawn(tmp_path / "next", answer), now=later + timedelta(hours=1))
    assert states() == {
        "111 FIG RD, TOWN": "Corrected",
        "111 ALDER RD, TOWN": "Corrected",
        "131 ALDER RD, TOWN": "Still wrong after 30 days",
        "151 ALDR RD, TOWN": "Gone from the extract",
    }
    assert "ALDER RD" not in {each.street for each in sorting.mismatches(Extract.latest(cast.agency))}, "Asked twice."
    again = check_upload(cast.agency, drawn(tmp_path / "again"), now=later + timedelta(hours=2))
    Upload.objects.filter(pk=again.pk).update(fixed_from=first.pk)
    assert Extract.latest(cast.agency).upload.received_at == later + timedelta(hours=1)
    page.goto("/counties/blanco/ali/?show=ended")
    expect(page.get_by_role("row", name="111 ALDER RD")).to_contain_text("Corrected")
    heard = Message.objects.filter(user=cast.call_taker).latest("id")
    assert heard.subject.endswith("The telephone record: it is corrected in the latest extract")


def test_results_that_fail_by_the_ali_alone_lead_to_the_desk(client, cast, check_upload, county_files):
    county = county_files.new()
    for record in list(county.layers["ali"])[::5]:
        record["esn"] = "00999"
    upload = check_upload(cast.agency, county_files.write(county))
    for user, offered in (cast.coordinator, True), (cast.viewer, False):
        client.force_login(user)
        page = client.get(upload.get_absolute_url(), follow=True).text
        assert ("Open the ALI desk" in page, "Review the fixes" in page) == (offered, not offered)

"""From a source to a lead, and from a lead to a new point."""

import csv
import io
import os
import random
import zipfile
from pathlib import Path

import pyogrio
import shapely
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from playwright.sync_api import expect

from qc import geofiles
from qc.profiles import load_profile
from qc.validation import Files, validate
from submissions.exports import services as exports
from submissions.leads import comparing, settling, sources
from submissions.leads.models import Comparison, Lead, Record, Source
from submissions.reports.quarterly.contents import _activity
from submissions.runs import proving
from tests.checks.drawing import EAST, NORTH, Scene, county_of
from tests.edits.test_in_the_browser import Workbench
from tests.fixtures.uploads import check_files
from tests.forms import Browser

UTM = "EPSG:32614"
HOUSES = {"west": (1120, 120), "east": (1280, 120), "unaddressed": (1450, 130)}
METERS = b"CUSTOMER,SERVICE ADDRESS,CITY\nPat Doe,111 Elm Road,Town\nAl Roe,=131 Elm,Town\nJo Poe,131 Elm Road,Town\n"


def town(folder, *more, shift=0):
    """With its buildings as a spare layer."""
    m = Scene(1, "capcog-v2")
    m.street = "Elm"
    m.block("first")
    m.block("second", 2)
    for number, at in [(111, (120, 120)), (191, (280, 120)), *more]:
        m.point(str(number), number, at)
    folder.mkdir()
    path = county_of([m])[0].write_dataset(folder / "town.gdb", crs=UTM)
    shapes = shapely.to_wkb([shapely.Point(EAST + x + shift, NORTH + y).buffer(7) for x, y in HOUSES.values()])
    pyogrio.raw.write(path, shapes, [], [], layer="Footprints", geometry_type="Polygon", crs=UTM, driver="OpenFileGDB")
    return geofiles.zip_dataset(path, folder / "town.gdb.zip")


def work():
    """What the workers would do."""
    for each in Source.objects.filter(status="building"):
        sources.read(each.pk)
    for each in Comparison.objects.filter(status="building"):
        comparing.run(each.pk)


def stored_files():
    return {each for each in Path(settings.MEDIA_ROOT, "sources").rglob("*") if each.is_file()}


def states():
    return {each.address or each.kind: each.state for each in Lead.objects.all()}


def test_a_source_is_added_once_and_its_leads_are_dismissed_or_found(transactional_db, cast, tmp_path):
    of_other_tests = stored_files()
    page = Browser(cast.staff).open("/regions/capcog/sources/")
    assert (
        "Upload the county's own data first"
        in page.press("Add the source", file=SimpleUploadedFile("m.csv", METERS)).text
    )
    first = check_files(cast.agency, town(tmp_path / "1"))
    page.press("Add the source", file=SimpleUploadedFile("meters.csv", METERS))
    page.press("Add the source", file=SimpleUploadedFile("notes.pdf", b"%PDF-1.4"))
    Browser(cast.coordinator).open("/counties/blanco/sources/").press("Use Footprints")
    work()
    assert states() == {"131 Elm Road": "open", "building": "open"}
    text = page.open("/regions/capcog/sources/").text
    assert "notes.pdf is not a table or a map layer" in text and "50.0% of 2 addresses in meters.csv" in text
    assert "Doe" not in str([list(each.objects.values()) for each in (Record, Source, Lead)])
    assert stored_files() == of_other_tests

    county = Browser(cast.coordinator).open("/counties/blanco/leads/").press("Dismiss", reason="A barn.")
    second = check_files(cast.agency, town(tmp_path / "2", (131, (160, 120)), shift=3))
    county.open("/counties/blanco/sources/").press("Read Footprints again")
    work()
    assert states() == {"131 Elm Road": "found", "building": "dismissed", "131 ELM RD": "open"}
    assert (Source.objects.filter(name="Footprints").count(), second.summary["passed"]) == (1, first.summary["passed"])
    assert settling.found_between(cast.agency, first.received_at, second.finished_at) == 1
    assert "the county added: 1" in str(_activity({"months": [], "leads_found": 1}))

    check_files(cast.agency, tmp_path / "1" / "town.gdb.zip")
    work()
    assert states() == {"131 Elm Road": "open", "building": "dismissed"}
    sources.remove(Source.objects.get(name="meters.csv"), cast.staff)
    work()
    assert states() == {"building": "dismissed"}, "A lead whose source has gone was not found."


def test_from_a_lead_to_a_new_point_in_the_changed_features(
    page, sign_in, cast, edits_worker, tmp_path, assert_accessible
):
    cast.agency.nguid_domains = ["blanco.example"]
    cast.agency.save()
    upload = check_files(cast.agency, town(tmp_path / "1"))
    sources.add_layer(upload, cast.coordinator, "Footprints")
    work()
    sign_in(page, cast.coordinator)
    page.goto(f"/uploads/{upload.pk}/results/")
    page.get_by_role("link", name="Leads").click()
    expect(page.get_by_role("main")).to_contain_text("suggest 275 ELM RD")
    expect(page.locator(".source-buildings").first).to_be_attached()
    assert_accessible(page)
    page.get_by_role("link", name="Add this address").click()
    expect(page.locator("#editor")).to_contain_text("275 ELM RD is only a suggestion", timeout=90_000)
    expect(page.locator(".source-buildings").first).to_be_attached()
    Workbench(page).save("Causes none")

    proving.ensure(upload)
    export = exports.ask_for(upload, cast.coordinator, "changed", "gdb", {})
    exports.build(export.pk)
    export.refresh_from_db()
    zipfile.ZipFile(export.file).extractall(tmp_path / "changes")
    changes = next((tmp_path / "changes").glob("*.gdb"))
    ((layer, _),) = pyogrio.list_layers(changes)
    meta, table = pyogrio.read_arrow(changes, layer=layer)
    (new,) = table.to_pylist()
    assert (new["Add_Number"], new["LSt_Name"]) == (275, "ELM")
    assert shapely.from_wkb(new[meta["geometry_name"]]).distance(shapely.Point(EAST + 1450, NORTH + 130)) < 7


def test_rockports_parcels_and_buildings_bring_back_addresses_that_were_taken_out(shared_data, dsn, tmp_path):
    folder = shared_data / "data" / "real"
    for layer in ("Streets", "AddressPoints", "Parcels", "Buildings"):
        meta, table = pyogrio.read_arrow(f"/vsizip/{folder}/rockport.gdb.zip", layer=layer)
        if layer == "AddressPoints":
            lots = table["LOC_ID"].to_pylist()
            gone = set(random.Random(int(os.environ.get("NG911QC_SEED", 1))).sample(sorted(set(lots)), 100))
            taken = table.filter([each in gone for each in lots])
            places = dict(zip(taken["LOC_ID"].to_pylist(), taken["SITE_ADDR"].to_pylist(), strict=True))
            table = table.filter([each not in gone for each in lots])
        file = tmp_path / ("data.gpkg" if layer in ("Streets", "AddressPoints") else "other.gpkg")
        shape = {name: meta[name] for name in ("geometry_name", "geometry_type", "crs")}
        pyogrio.write_arrow(table, file, layer=layer, **shape)
    files = Files(tmp_path / "data.gpkg", mapping=folder / "rockport.mapping.toml", against=[tmp_path / "other.gpkg"])
    validate(files, load_profile("nena-v2"), dsn, tmp_path / "out")
    rows = list(csv.DictReader(io.StringIO((tmp_path / "out" / "missing.csv").read_text())))
    said = " | ".join(f" {each['message']}" for each in rows)
    back = [each for each in places.values() if f" {' '.join(each.split()[:2])} " in said]
    print(len(back), "of 100 came back, among", len(rows), "leads")
    assert len(back) >= 90 and len(rows) < 300

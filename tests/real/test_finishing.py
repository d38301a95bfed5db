"""A real town goes from failing to passing in the portal, and takes the changes home."""

import re
import subprocess
import zipfile
from collections import Counter

import pyogrio
from playwright.sync_api import expect

from qc.intake import Source
from qc.profiles import load_profile
from submissions.runs import proving
from submissions.uploads.models import Upload
from tests.fixtures.engine import run_engine

MOST_DECISIONS = 40
NOT_STREET_TYPES = {
    "WHARF": ("PIGEON COVE", "PIGEON HILL", "BRADLEY", "TUNA", "T"),
    "PIER": ("OLD GRANITE",),
    "BOW": ("TREGONY",),
}
"""NENA's list lacks these words, so each belongs to its street's name."""
FIRST_HOUSES = ("STORY ST", "OLD PENZANCE RD", "WOODBURY LN", "WHITE WAY", "CLEMENT ST")
"""Each has an even range that starts at 0, and a point numbered 2 beside it."""
LAYERS = ("Streets", "AddressPoints")


class Coordinator:
    def __init__(self, page, upload):
        self.page, self.base, self.decisions = page, f"/uploads/{upload.pk}", 0

    def accept_all(self):
        self.page.goto(f"{self.base}/fixes/")
        while (buttons := self.page.get_by_role("button", name="Accept all")).count():
            with self.page.expect_navigation():
                buttons.first.click()
            self.decisions += 1

    def look_at(self, filters):
        self.page.goto(f"{self.base}/findings/?status=left&{filters}")

    def edit(self, row, button, values=()):
        self.page.get_by_role("row", name=re.compile(row)).get_by_role("link").first.click()
        expect(self.page.locator(".finding-message")).to_contain_text(re.compile(row))
        self.page.get_by_role("button", name=button, exact=True).click(timeout=90_000)
        for name, value in dict(values).items():
            self.page.locator("#editor").get_by_label(name, exact=True).fill(value, timeout=90_000)
        verdict = self.page.locator("[data-seen] .edit-verdict")
        expect(verdict).to_contain_text(re.compile(r"Clears \d+ findings?\. Causes none"), timeout=90_000)
        self.page.get_by_role("button", name="Save", exact=True).click()
        expect(self.page.get_by_role("row", name=re.compile(row))).to_have_count(0)
        self.decisions += 1


def applied_with_gdal(original, changes, folder):
    """As Append would, but matched on the OBJECTID that each feature was sent with."""
    for archive in (original, changes):
        zipfile.ZipFile(archive).extractall(folder / archive.stem)
    own, changed = (next((folder / each.stem).glob("*.gdb")) for each in (original, changes))
    home = folder / "home.gpkg"
    subprocess.run(["ogr2ogr", "-preserve_fid", home, own, *LAYERS], check=True)
    for name, _ in pyogrio.list_layers(changed):
        layer = name.removesuffix("_deleted").removesuffix("_by_hand")
        ids = pyogrio.read_arrow(changed, layer=name)[1]["UPLOAD_OID"].drop_null().to_pylist()
        replaced = f"DELETE FROM {layer} WHERE rowid IN ({', '.join(str(int(each)) for each in ids)})"
        subprocess.run(["ogrinfo", "-q", home, "-sql", replaced], check=True)
        if not name.endswith("_deleted"):
            subprocess.run(["ogr2ogr", "-append", "-unsetFid", "-nln", layer, home, changed, name], check=True)
    return home


def without_object_ids(findings):
    return Counter((each.check_id, each.severity, each.layer, each.nguid, each.field, each.value) for each in findings)


def test_rockport_reaches_the_standard(page, sign_in, cast, shared_data, check_upload, edits_worker, dsn, tmp_path):
    cast.region.profile = "nena-v2"
    cast.region.save()
    original = shared_data / "data" / "real" / "rockport.gdb.zip"
    mapping = original.with_name("rockport.mapping.toml").read_text()
    sent = check_upload(cast.agency, original, mapping=mapping)
    proving.ensure(sent)
    sign_in(page, cast.coordinator)
    page.set_viewport_size({"width": 1366, "height": 660})
    coordinator = Coordinator(page, sent)

    coordinator.accept_all()
    coordinator.look_at("layer=rcl&check=value-domain")
    for word, names in NOT_STREET_TYPES.items():
        for name in names:
            page.get_by_label("Text").fill(f"of {name} {word}")
            expect(page.locator("tr[data-finding]")).to_have_count(1)
            coordinator.edit(
                f"of {name} {word}", "Edit this road", {"STR_NAME_BASE": f"{name} {word}", "POST_TYPE": ""}
            )
    coordinator.look_at("check=road-range-zero")
    for street in FIRST_HOUSES:
        side = page.get_by_role("row", name=re.compile(street)).locator(".row-message").inner_text().split()[0]
        coordinator.edit(street, "Edit this road", {f"FROM_ADDRESS_{side.upper()}": "2"})
    coordinator.look_at("check=address-out-of-range")
    coordinator.edit("9 LIGHTHOUSE LN", "Edit LIGHTHOUSE LN", {"TO_ADDRESS_LEFT": "9"})
    coordinator.look_at("check=address-no-street&q=SANDABA")
    coordinator.edit("SANDABA RD", "Take it for all 4")
    promised = page.locator("#fix-rates strong").all_inner_texts()[1:]
    assert coordinator.decisions <= MOST_DECISIONS

    page.get_by_role("button", name="Check with these fixes").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("With fixes", timeout=180_000)
    checked = Upload.objects.get(fixed_from=sent.pk)
    reached = [checked.summary["layers"][key]["accuracy"] for key in ("rcl", "ssap")]
    assert [f"{each:.2f}%" for each in reached] == promised
    assert min(reached) >= 98, (reached, coordinator.decisions)

    page.goto(f"/uploads/{sent.pk}/fixes/")
    page.get_by_role("link", name="Download the changed features").click()
    with page.expect_download(timeout=180_000) as download:
        page.get_by_role("link", name="Download", exact=True).click(timeout=180_000)
    download.value.save_as(changes := tmp_path / "changes.zip")
    home = applied_with_gdal(original, changes, tmp_path)
    at_home = run_engine(dsn, [Source(home, home.name, mapping=mapping)], load_profile("nena-v2"))
    assert without_object_ids(at_home.findings) == without_object_ids(checked.findings.all())

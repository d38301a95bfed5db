"""The editor as a coordinator meets it on a laptop, with a real worker holding the upload open."""

import re

import pytest
from playwright.sync_api import expect

from submissions.discrepancies import filing
from submissions.fixes.models import Edit
from submissions.locator.parsing import Spot
from tests.edits.town import at, drawn_town, upload_town

KEY_TOWARD = """element => {
    if (element === document.activeElement) return "";
    const isBehind = element.compareDocumentPosition(document.activeElement) & Node.DOCUMENT_POSITION_FOLLOWING;
    return isBehind ? "Shift+Tab" : "Tab";
}"""


class Workbench:
    def __init__(self, page):
        self.page, self.editor = page, page.locator("#editor")

    def tab_to(self, name, role="button"):
        """Only by the keyboard."""
        wanted = self.page.get_by_role(role, name=name, exact=True).first
        expect(wanted).to_be_visible()
        for _ in range(120):
            if not (key := wanted.evaluate(KEY_TOWARD)):
                return
            self.page.keyboard.press(key)
        pytest.fail(f"The keyboard does not reach {name}.")

    def press(self, name):
        self.tab_to(name)
        self.page.keyboard.press("Enter")

    def type(self, name, text, role="textbox"):
        self.tab_to(name, role)
        self.page.keyboard.press("Control+a")
        self.page.keyboard.type(text)

    def type_place(self, x, y):
        longitude, latitude = at(x, y)
        self.type("Latitude, longitude", f"{latitude}, {longitude}")

    def save(self, told):
        expect(self.editor.locator("[data-seen]")).to_be_visible(timeout=90_000)  # The first opens the upload.
        expect(self.editor.locator("[data-seen]")).to_contain_text(told)
        self.press("Save")
        expect(self.page.locator("#saved")).to_contain_text("Saved")

    def rows(self, text):
        return self.page.locator("#rows").get_by_role("row", name=re.compile(text))

    def choose(self, text):
        self.rows(text).get_by_role("link").first.focus()
        self.page.keyboard.press("Enter")
        expect(self.page.locator(".finding-message")).to_contain_text(re.compile(text))


def test_every_kind_of_edit(page, sign_in, cast, edits_worker, tmp_path, assert_accessible):
    town, _ = drawn_town()
    upload = upload_town(cast, town, tmp_path, prove=False)
    page.set_viewport_size({"width": 1366, "height": 660})
    sign_in(page, cast.coordinator)
    page.goto(f"/uploads/{upload.pk}/findings/")
    bench = Workbench(page)

    bench.choose("161 ELM ST")
    bench.press("Take it for all 3")
    bench.save("Clears 3 findings. Causes none.")
    expect(bench.rows("161 ELM ST")).to_have_count(0)
    expect(page.locator("#fix-rates")).to_contain_text("Address points 40.00% → 70.00%")

    bench.choose("305 ELM RD")
    bench.press("Edit this point")
    expect(page.get_by_label("Add_Number")).to_be_focused()
    page.keyboard.type("-3")
    expect(bench.editor).to_contain_text("Add_Number cannot be -3")
    assert_accessible(page)
    bench.type("Add_Number", "151")
    expect(bench.editor).to_contain_text("Causes 3")
    assert_accessible(page)
    # Enter on a value that is not yet tried must only try it.
    page.keyboard.press("Backspace")
    page.keyboard.type("5")
    page.keyboard.press("Enter")
    bench.save("305 → 155")
    assert Edit.objects.count() == 2
    bench.press("Undo")
    expect(bench.rows("305 ELM RD")).to_have_count(1)

    for finding, opener, kind, place, told in (
        ("2 points have the address 251", "Edit this point", "Delete", None, "Clears 2 findings"),
        ("305 ELM RD", "Edit this point", "Move", (480, 125), "moved 37 ft"),
        ("The numbers of ELM RD go down", "Edit this road", "Reverse", None, "Clears 1 finding. Causes none."),
        ("PINE RD crosses", "Edit this road", "Split", (800, 0), "99 → 49"),
        ("stops 10 ft short", "Edit this road", "Move end", (500, 102.5), "to an end of"),
    ):
        bench.choose(finding)
        bench.press(opener)
        bench.press(kind)
        if place:
            bench.type_place(*place)
        bench.save(told)

    page.goto(f"/uploads/{upload.pk}/findings/?check=address-out-of-range")
    bench.press("Edit")
    bench.press("Replace a value")
    bench.type("Replace", "305")
    bench.type("With", "207", "combobox")
    bench.save("305 → 207")
    bench.press("Edit at the center")
    bench.editor.get_by_role("button", name=re.compile("^ELM RD")).first.press("Enter")
    bench.press("Merge")
    bench.save("deleted, and merged into the other")

    page.get_by_role("button", name="Draw a road").click()
    expect(bench.editor).to_contain_text("Click the map at each bend")
    box = page.locator("#map").bounding_box()
    for x, y in ((120, 300), (200, 330), (280, 330), (280, 330)):
        page.mouse.move(box["x"] + x, box["y"] + y, steps=2)
        page.mouse.click(box["x"] + x, box["y"] + y)
        page.wait_for_timeout(150)  # Leaflet.draw ignores a click that follows another at once.
    expect(page.get_by_label("St_Name", exact=True)).to_be_focused()
    page.keyboard.type("Ash")
    bench.save("Draw ASH")
    expect(page.locator(".caused")).to_contain_text("ASH")

    pin = {"spot": Spot(*at(140, 120)), "agency": cast.agency, "address": "121 Elm Rd"}
    report = filing.file(cast.call_taker, "missing-address", **pin)
    page.goto(report.get_absolute_url())
    page.get_by_role("link", name="Add the address at the pin").click()
    bench.save("Add 121 ELM RD")
    page.goto(f"/counties/{cast.agency.slug}/ali/?show=map")
    page.get_by_role("link", name="Add the point").click()
    expect(bench.editor).to_contain_text("Click the map where 121 ELM RD belongs")

    page.goto(f"/uploads/{upload.pk}/findings/?check=road-floating")
    bench.choose("ZAREPAMIGA")
    page.get_by_text("Note and field check").press("Enter")
    bench.type("Note:", "Is there a gate?")
    page.get_by_label("Needs a field check").press("Space")
    with page.expect_event("dialog") as asked:
        page.once("dialog", lambda dialog: dialog.dismiss())
        page.locator("tr.selected a").first.click()
    assert asked.value.message.startswith("Drop the note")
    bench.press("Save the note")
    expect(page.locator("tr.selected")).to_contain_text("Field check")
    page.get_by_label("Status").select_option("Needs a field check")
    page.get_by_role("link", name="Field check list").click()
    page.set_viewport_size({"width": 360, "height": 740})
    expect(page.get_by_role("img", name="Map around ZAREPAMIGA RD")).to_contain_text("151")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.get_by_label("Note:").fill("No gate.")
    page.get_by_role("button", name="Save the note").click()
    expect(page.get_by_text("Saved.")).to_be_visible()
    assert_accessible(page)
    assert cast.agency.finding_notes.get().text == "No gate."
    page.goto(f"/uploads/{upload.pk}/fixes/")
    expect(page.get_by_role("region", name="Edits", exact=True).locator("tbody tr")).to_have_count(11)
    assert_accessible(page)

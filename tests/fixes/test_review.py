"""Fixes in the portal: proven after the results, reviewed by key, remembered, and checked as an upload of their own."""

import re

from playwright.sync_api import expect

from portal.audit.models import Event
from submissions.exports import services as exports
from submissions.exports.models import Export
from submissions.fixes import review
from submissions.fixes.models import Fix, Proof
from submissions.pipeline import process
from submissions.runs import proving
from submissions.uploads.models import Upload


def failing(county_files):
    county = county_files.new()
    roads, points = county.layers["rcl"], county.layers["ssap"]
    for road in list(roads)[:3]:
        road["parity_r"] = "O"
    for point in list(points)[:5]:
        point["esn"] = "00299"
    points[7]["community"] += " "
    return county_files.write(county)


def test_from_failing_to_passing_by_review_alone(
    page, sign_in, cast, check_upload, county_files, assert_accessible, api_as, settings
):
    sent = failing(county_files)
    upload = check_upload(cast.agency, sent, cast.coordinator)
    assert not upload.summary["layers"]["rcl"]["passed"]
    assert not upload.summary["layers"]["ssap"]["passed"]

    upload.queued_at = upload.received_at
    for settings.PROVE_UNASKED in (False, True):
        proving.follow(upload)
        assert Proof.objects.exists() == settings.PROVE_UNASKED

    # Until it has run, nothing can be applied.
    assert (Proof.objects.get().status, Fix.objects.count()) == ("building", 0)
    assert api_as(cast.coordinator).post(f"/api/v1/submissions/{upload.pk}/fixes/check/").status_code == 400
    proving.prove(upload.proof.pk)

    sign_in(page, cast.coordinator)
    page.set_viewport_size({"width": 1366, "height": 660})
    page.goto(f"/uploads/{upload.pk}/fixes/")
    assert_accessible(page)
    page.get_by_role("link", name="Review on the map").click()
    fix, rates = page.get_by_role("form", name="Fix", exact=True), page.locator("#fix-rates")
    expect(rates).to_contain_text("8 to review")
    expect(fix).to_contain_text("The point lies in ESN")
    table, row = (page.locator(each).last.bounding_box()["height"] for each in (".rows-scroll", "tr[data-finding]"))
    assert table / row >= 7
    assert_accessible(page)

    def press(key, left):
        shown = page.locator("article.finding").get_attribute("data-id")
        page.keyboard.press(key)
        expect(rates).to_contain_text(f"{left} to review")
        expect(page.locator(f"article.finding[data-id='{shown}']")).to_have_count(0)

    press("r", 7)
    press("u", 8)
    page.keyboard.press("e")
    page.keyboard.type("0020202")
    page.keyboard.press("Enter")
    expect(fix).to_contain_text("ESN has room for 5 characters")
    page.get_by_role("textbox", name="ESN").fill("")
    page.keyboard.type(page.get_by_role("textbox", name="ESN").get_attribute("value"))
    press("Enter", 7)
    for left in (6, 5, 4, 3):
        press("a", left)
    page.goto(f"/uploads/{upload.pk}/fixes/")
    page.get_by_role("button", name="Accept all").click()
    promised = review.reached(upload, Fix.objects.of(upload).chosen())
    assert Event.objects.filter(action__startswith="fix-").count() == 8

    page.get_by_role("button", name="Check with these fixes").click()
    page.goto("about:blank")
    exports.build(Export.objects.get().pk)
    process((copy := Upload.objects.get(fixed_from=upload.pk)).pk)
    page.goto(Export.objects.get().get_absolute_url())
    expect(page.get_by_role("heading", level=1)).to_contain_text(re.compile("Passes.*With fixes"))
    copy.refresh_from_db()
    assert [copy.summary["layers"][key]["accuracy"] for key in ("rcl", "ssap")] == [
        promised["layers"][key]["accuracy"] for key in ("rcl", "ssap")
    ]
    assert upload.file.read() == sent.zip.read_bytes()

    assert not review.has_changed_since(copy)

    # The county's own copy was not updated, and it has changed its mind about one fix.
    review.decide(
        upload,
        Fix.objects.of(upload).filter(pk=upload.fixes.filter(rule="parity").first().pk),
        "reject",
        cast.coordinator,
    )
    page.reload()
    expect(page.get_by_role("main")).to_contain_text("Decisions on the fixes have changed")
    later = check_upload(cast.agency, sent, cast.coordinator)
    page.goto(later.get_absolute_url())
    expect(page.get_by_role("main")).to_contain_text("This file lacks 7 fixes that you accepted earlier")
    export = exports.ask_for(later, cast.coordinator, "fixes", "csv", {})
    exports.build(export.pk)
    assert sorted(Fix.objects.of(later).values_list("state", flat=True)) == [*["accepted"] * 7, "rejected", "safe"]
    assert Export.objects.get(pk=export.pk).file.read().decode().count("\n") == 1 + 8

    Fix.objects.of(later).filter(state="safe").update(by_hand="The mapping supplies this value.")
    page.goto(f"/uploads/{later.pk}/fixes/")
    expect(page.get_by_role("heading", name="Nothing is left to review; 1 to make by hand")).to_be_visible()
    page.get_by_role("link", name="the fixes to make by hand").click()
    expect(page.locator("tr[data-finding]")).to_have_count(1)


def test_a_value_that_the_mapping_works_out_cannot_be_edited(db, cast):
    upload = Upload(
        region=cast.region, agency=cast.agency, summary={"layers": {"ssap": {"derived": {"LSt_Name": "x"}}}}
    )
    change = {"layer": "ssap", "object_id": 1, "new": {"LSt_Name": "ELM", "St_Name": "Elm"}}
    assert Fix(upload=upload, cures=[], changes=[change]).editable == {"St_Name": "Elm"}

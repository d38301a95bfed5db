import re
import time

from playwright.sync_api import expect

from portal.mail.models import Message
from qc.synthetic import to_lonlat
from submissions.discrepancies.models import Discrepancy
from submissions.pipeline import publishing
from submissions.releases import building, services
from tests.fixtures.chromium import launch

PHONE = {"width": 390, "height": 800}


def test_from_a_call_takers_phone_through_a_corrected_upload_to_the_published_fix(
    page, cast, sign_in, check_upload, county_files, assert_accessible
):
    lacking = county_files.new()
    called = {each["number"] for each in lacking.layers["ali"]}
    house = next(each for each in lacking.layers["ssap"] if each["number"] not in called and not each["pre_dir"])
    place, address = to_lonlat(house["geom"]), f"{house['number']} {house['legacy_name']} {house['legacy_type']}"
    lacking.layers["ssap"].remove(house)
    check_upload(cast.agency, county_files.write(lacking), submit=True)

    page.set_viewport_size(PHONE)
    sign_in(page, cast.call_taker)
    page.goto("/")
    page.get_by_role("main").get_by_role("link", name="Report a problem").click()
    page.get_by_label("Address, intersection").fill(address[:-4].lower())
    page.locator("#choices").get_by_role("button", name=address).first.click()
    expect(page.locator("#place")).to_contain_text("Blanco County")
    page.get_by_label("What happened?").fill("<img src=x onerror=alert(1)> is not on the map")
    assert_accessible(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]

    page.get_by_label("Address is missing").check()
    page.route("**/discrepancies/new/", lambda route: route.abort(), times=1)
    page.get_by_role("button", name="Send the report").click()
    expect(page.get_by_role("alert")).to_contain_text("Nothing you typed is lost")
    page.get_by_role("button", name="Send the report").dblclick()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Address is missing")
    expect(page.get_by_text("<img src=x onerror=alert(1)> is not on the map")).to_be_visible()
    report = Discrepancy.objects.get()

    check_upload(cast.agency, county_files.clean, submit=True)
    page.reload()
    expect(page.get_by_text("has the fix")).to_have_count(0)

    sign_in(page, cast.coordinator)
    page.reload()
    changed = page.get_by_role("row", name=re.compile("^The address"))
    expect(changed).to_contain_text("No point; estimated along the range")
    expect(changed).to_contain_text(f"{address}, a point at {place.y:.4f}, {place.x:.4f}")
    assert_accessible(page)
    page.get_by_role("button", name="Resolve as corrected").click()
    expect(page.get_by_role("heading", name="Resolved: corrected")).to_be_visible()

    release = services.start_draft(cast.region, services.month_in_hand(cast.region), cast.staff, queue=False)
    building.build(release.pk)
    publishing.publish(release, cast.staff)
    sign_in(page, cast.call_taker)
    page.goto("/")
    expect(page.get_by_role("row", name=str(report))).to_contain_text(
        re.compile("Resolved.*The fix is published", re.S)
    )
    assert Message.objects.filter(user=cast.call_taker, subject__contains="The fix is published").count() == 1


def test_after_back_the_form_sends_again(browser, live_server, transactional_db, cast, sign_in):
    keeping_pages = launch(browser.browser_type, ignore_default_args=["--disable-back-forward-cache"])
    try:
        page = keeping_pages.new_context(base_url=live_server.url, viewport=PHONE).new_page()
        sign_in(page, cast.call_taker)
        page.goto("/discrepancies/new/")
        page.evaluate("window.wasKept = true")
        page.get_by_label("Wrong police, fire or EMS").check()
        page.get_by_label("What happened?").fill("First words.")
        page.get_by_role("button", name="Send the report").click()
        expect(page.get_by_role("alert")).to_contain_text("Choose which one was wrong")
        page.get_by_label("Fire", exact=True).check()
        page.get_by_role("button", name="Send the report").click()
        expect(page.get_by_role("heading", level=1)).to_contain_text("Wrong police")
        # Playwright loses sight of a page that comes back from the cache, so the browser is driven directly.
        tab = page.context.new_cdp_session(page)

        def wait_for(script):
            for _ in range(200):
                if tab.send("Runtime.evaluate", {"expression": script})["result"].get("value"):
                    return
                time.sleep(0.1)
            raise AssertionError(script)

        wait_for("history.back(), true")
        wait_for("window.wasKept")
        wait_for("report.description.value = 'Second words.', send.click(), true")
        wait_for("document.body.innerText.includes('Added to the report')")
    finally:
        keeping_pages.close()
    assert list(Discrepancy.objects.values_list("description", "service")) == [("Second words.", "fire")]


def test_after_back_reloads_the_form_it_keeps_the_place_and_the_report(page, transactional_db, cast, sign_in):
    sign_in(page, cast.call_taker)
    page.goto("/discrepancies/new/")
    page.get_by_label("Address, intersection").fill("10070 CR 267")
    page.get_by_label("Address is missing").check()
    page.get_by_role("button", name="Send the report").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Address is missing")

    page.go_back()
    expect(page.get_by_label("Address, intersection")).to_have_value("10070 CR 267")
    page.get_by_label("Urgent").check()
    page.get_by_role("button", name="Send the report").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Address is missing")

    assert list(Discrepancy.objects.values_list("address", "urgency")) == [("10070 CR 267", "urgent")]

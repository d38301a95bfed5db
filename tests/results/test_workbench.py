"""The coordinator's way from a failing upload to a pass."""

import re

from playwright.sync_api import expect

from submissions.uploads.models import Upload


def with_faults(county_files):
    """Points and the ALI fail for one misspelled road."""
    county = county_files.new()
    roads = county.layers["rcl"]
    for road in roads.find(name=roads[0]["name"], post_type=roads[0]["post_type"]):
        road.update(name="Eagle Feld", legacy_name="EAGLE FELD")

    return county


def mark_two_roads(county):
    for road in (county.layers["rcl"][-1], county.layers["rcl"][-2]):
        road["one_way"] = "TIDAL"
    return county


def upload(page, files):
    page.goto("/uploads/new/")
    page.locator("input[name=file]").set_input_files(files.zip)
    page.locator("input[name=ali]").set_input_files(files.ali)
    page.get_by_role("button", name="Upload and check").click()
    page.wait_for_url("**/results/", timeout=120_000)


def test_from_a_failing_upload_through_fix_first_and_an_exception_to_a_pass(
    page, cast, worker, sign_in, county_files, assert_accessible
):
    cast.coordinator.set_password("a long passphrase")
    cast.coordinator.save()
    page.goto("/")
    page.get_by_label("Username or email").fill("coordinator")
    page.get_by_label("Password").fill("a long passphrase")
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Blanco County")
    assert_accessible(page)

    upload(page, county_files.write(mark_two_roads(with_faults(county_files))))
    expect(page.get_by_role("heading", name="does not meet the standard")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("link", name="The road EAGLE FELD RD looks like a misspelling of EAGLE FIELD RD").click()

    rows = page.locator("tr[data-finding]")
    expect(page.locator("[data-marker]").first).to_be_visible()
    rows.filter(has_text="Address on no road").first.click()
    panel = page.locator("#finding")
    expect(panel.locator("tr.faulty")).to_contain_text("Eagle Field")
    expect(page.locator("path.halo")).to_be_in_viewport()
    first = panel.locator("article").get_attribute("data-id")
    expect(page).to_have_url(re.compile(f"finding={first}"))
    assert_accessible(page)
    below = page.locator("tr.selected + tr").get_attribute("data-finding")
    page.keyboard.press("ArrowDown")
    expect(panel.locator("article")).to_have_attribute("data-id", below)
    page.keyboard.press("Escape")
    expect(panel).to_be_empty()

    page.get_by_role("button", name=re.compile("^Remove the filter")).click()
    page.get_by_label("Layer", exact=True).select_option("rcl")
    expect(rows).to_have_count(2)
    expect(page.locator("[data-marker]")).to_have_count(2)
    marker = page.locator("[data-marker]").first
    chosen = marker.get_attribute("data-marker")
    marker.click()
    expect(page.locator("tr.selected")).to_have_attribute("data-finding", chosen)

    page.get_by_role("group", name="For all 2").get_by_role("link", name="Ask for an exception").click()
    page.get_by_label("Why is the data right").fill("They reverse with the <b>ferry</b>.")
    page.get_by_role("button", name="Send the request").click()
    expect(page.get_by_text("You asked for 2 exceptions")).to_be_visible()

    page.context.clear_cookies()
    sign_in(page, cast.staff)
    page.goto("/")
    page.get_by_role("link", name="Decide 1 exception request").click()
    page.get_by_role("row", name="<b>ferry</b>").get_by_role("link").click()
    assert_accessible(page)
    page.get_by_role("button", name="Approve").click()
    expect(page.get_by_text("You approved 2 exceptions")).to_be_visible()

    sign_in(page, cast.coordinator)
    upload(page, county_files.write(mark_two_roads(county_files.new())))
    expect(page.get_by_text("It passes only because of its exceptions.")).to_be_visible()
    expect(page.get_by_role("row", name="Road centerlines")).to_contain_text(re.compile(r"100.00%\s*97.59% without"))
    page.get_by_role("button", name=re.compile("^Submit for")).click()
    expect(page.get_by_text("It is submitted for")).to_be_visible()
    page.get_by_role("link", name="Changes").click()
    expect(page.get_by_role("listitem").first).to_contain_text("EAGLE FIELD RD")
    assert Upload.objects.first().history.remained == 2

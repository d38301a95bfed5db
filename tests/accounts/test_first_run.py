from urllib.parse import urlsplit

from playwright.sync_api import expect

from portal.accounts.first_run import set_up_link
from tests.fixtures.accounts import PASSWORD


def fill_in_account(page, username):
    page.locator("[name=username]").fill(username)
    page.locator("[name=password1]").fill(PASSWORD)
    page.locator("[name=password2]").fill(PASSWORD)


def test_from_an_empty_installation_to_a_countys_first_upload(page, worker, county_files, assert_accessible):
    set_up = urlsplit(set_up_link()).path
    page.goto(set_up)
    assert_accessible(page)
    page.get_by_label("Email address").fill("staff@example.org")
    fill_in_account(page, "staff")
    page.get_by_label("Region's name").fill("Hill Country")
    page.get_by_role("button", name="Set up").click()

    page.get_by_role("link", name="Add a county").click()
    page.locator("[name=name]").fill("Blanco County")
    page.locator("main button.primary").click()
    page.get_by_role("link", name="Invite a coordinator").click()
    page.get_by_label("Email address").fill("gis@example.org")
    page.get_by_role("button", name="Invite").click()
    invitation = urlsplit(page.locator("#link").inner_text()).path

    page.context.clear_cookies()
    assert page.goto(set_up).status == 404
    page.goto(invitation)
    fill_in_account(page, "coordinator")
    page.get_by_role("button", name="Create account").click()
    expect(page.locator("h1")).to_contain_text("Blanco County")
    assert page.goto(invitation).status == 404

    page.goto("/uploads/new/")
    page.locator("input[name=file]").set_input_files(county_files.clean.zip)
    page.locator("input[name=ali]").set_input_files(county_files.clean.ali)
    page.get_by_role("button", name="Upload and check").click()
    page.wait_for_url("**/results/", timeout=120_000)
    expect(page.locator("main")).to_contain_text("Road")

"""In the browser, a key or a button acts on what the person sees."""

from playwright.sync_api import expect

from submissions.fixes import review
from submissions.fixes.models import Fix
from tests.fixes.reviewing import proven_upload


def test_undo_and_edit_do_what_is_shown(page, sign_in, cast, county_files, tmp_path, assert_accessible):
    upload = proven_upload(cast, county_files, tmp_path)
    sign_in(page, cast.coordinator)
    page.goto(f"/uploads/{upload.pk}/findings/?fix_rule=zone")
    panel, rows = page.get_by_role("form", name="Fix", exact=True), page.locator("tr[data-finding]")
    zones = Fix.objects.of(upload).filter(rule="zone")
    first, second = (str(each.pk) for each in zones.all())

    def settle(shown, *tags):
        expect(page.locator("[data-fix-state]")).to_have_text(list(tags))
        expect(panel).to_have_attribute("data-fix", shown)
        state = zones.get(pk=shown)
        expect(panel.locator("[name=seen]")).to_have_value(state.version)
        expect(page.locator("#finding")).not_to_have_attribute("aria-busy", "true")
        return list(zones.values_list("edited", flat=True))

    def choose(row, shown, *tags):
        rows.nth(row).get_by_role("link").click()
        settle(shown, *tags)

    settle(first, "Fix to review", "Fix to review")
    choose(1, second, "Fix to review", "Fix to review")
    page.keyboard.press("r")
    settle(second, "Fix to review", "Rejected")
    choose(0, first, "Fix to review", "Rejected")
    page.keyboard.press("a")
    settle(second, "Accepted", "Rejected")
    page.keyboard.press("u")
    settle(first, "Fix to review", "Rejected")

    page.keyboard.press("e")
    page.keyboard.type("5000")
    panel.get_by_text("Edit E").click()
    panel.get_by_role("button", name="Accept A", exact=True).click()
    assert settle(second, "Accepted", "Rejected") == [None, None]

    # Undoing a rejection brings back the acceptance that it replaced, with its typed value.
    choose(0, first, "Accepted", "Rejected")
    page.keyboard.press("e")
    page.keyboard.type("00777")
    page.keyboard.press("Enter")
    assert settle(second, "Accepted", "Rejected") == [{"ESN": "00777"}, None]
    choose(0, first, "Accepted", "Rejected")
    page.keyboard.press("r")
    settle(second, "Rejected", "Rejected")
    page.keyboard.press("u")
    assert settle(first, "Accepted", "Rejected") == [{"ESN": "00777"}, None]

    review.decide(upload, zones.filter(pk=first), "accept", cast.staff, {"ESN": "00888"})
    page.keyboard.press("r")
    expect(panel).to_contain_text("Someone accepted or rejected this fix after you opened it")
    assert settle(first, "Accepted", "Rejected") == [{"ESN": "00888"}, None]

    page.goto(f"/uploads/{upload.pk}/findings/?fix_rule=copy")
    expect(panel).to_contain_text("The same in both")
    widths = page.locator(".attributes td:visible").evaluate_all("cells => cells.map(cell => cell.offsetWidth)")
    assert min(widths) > 90
    assert_accessible(page)

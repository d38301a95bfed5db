"""On a real city, the rates that the fixes promise are those that the corrected copy gets."""

import json
import re
from collections import Counter
from pathlib import Path

from playwright.sync_api import expect

from submissions.exports import services as exports
from submissions.exports.models import Export
from submissions.fixes.models import Fix
from submissions.pipeline import process
from submissions.results.standings import standings
from submissions.runs import proving
from submissions.uploads.models import Upload


def test_cambridge_with_every_fix_accepted(page, sign_in, cast, shared_data):
    cast.region.profile = "nena-v2"
    cast.region.save()
    sign_in(page, cast.coordinator)
    page.goto("/uploads/new/")
    page.locator("input[name=file]").set_input_files(shared_data / "data" / "real" / "cambridge-2021.gdb.zip")
    page.get_by_role("button", name=re.compile("^(Upload|Check)")).click()

    def check():
        page.goto("about:blank")
        process((upload := Upload.objects.first()).pk)
        page.goto(upload.get_absolute_url())
        return Upload.objects.get(pk=upload.pk)

    expect(page.get_by_role("heading", name="Checking your data")).to_be_visible()
    check()
    page.get_by_role("link", name="Answer and go on").click()
    for label, answer in ("County", "Middlesex"), ("State", "MA"), ("NGUID domain", "cambridgema.gov"):
        page.get_by_role("textbox", name=label).fill(answer)
    page.get_by_role("button", name=re.compile("^Next")).click()
    page.get_by_role("button", name="Save the mapping and check").click()
    expect(page.get_by_role("heading", name="Checking your data")).to_be_visible()
    sent = check()

    proving.ensure(sent)
    proven = Counter(Fix.objects.filter(upload=sent, by_hand="").values_list("rule", flat=True))
    assert proven == json.loads(Path(__file__).with_name("fixes.json").read_text())["cambridge"]
    page.get_by_role("link", name="Review the fixes").click()
    accept_all = page.get_by_role("button", name="Accept all")
    expect(accept_all.first).to_be_visible()
    for left in reversed(range(accept_all.count())):
        with page.expect_navigation():
            accept_all.first.click()
        expect(accept_all).to_have_count(left)
    expect(page.get_by_role("heading", name="Nothing is left to review")).to_be_visible()
    expect(page.get_by_role("main")).to_contain_text("From a check of the corrected copy.")
    before = {key: each for key, each in standings(sent.summary).items() if not each.missing}
    promised = dict.fromkeys(before, ("100.00%", "Passes"))
    for row in page.locator("tr[data-layer]").all():
        promised[row.get_attribute("data-layer")] = tuple(row.locator("strong, .badge").all_inner_texts())

    page.get_by_role("button", name="Check with these fixes").click()
    expect(page.get_by_role("heading", name="Making a copy with the fixes")).to_be_visible()
    page.goto("about:blank")
    exports.build(Export.objects.get().pk)
    copy = check()
    expect(page.get_by_role("heading", level=1)).to_contain_text("With fixes")
    after = {key: each for key, each in standings(copy.summary).items() if not each.missing}
    reached = {key: (f"{each.accuracy:.2f}%", "Passes" if each.passed else "Fails") for key, each in after.items()}
    assert reached == promised
    assert [key for key in before if after[key].errors > before[key].errors] == []
    assert all(after[key].errors < before[key].errors for key in ("rcl", "ssap"))

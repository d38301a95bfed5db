"""From a real city's own schema to a short list, a changed mapping and a converted copy."""

import re
import zipfile
from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from qc.checks import CATALOGUE
from qc.profiles import load_profile
from submissions.exports import services as exports
from submissions.exports.models import Export
from submissions.pipeline import process, retention
from submissions.uploads.models import Upload


def test_cambridge(page, sign_in, cast, shared_data, check, assert_accessible, tmp_path):
    cast.region.profile = "nena-v2"
    cast.region.save()
    sign_in(page, cast.coordinator)
    page.goto("/uploads/new/")
    page.locator("input[name=file]").set_input_files(shared_data / "data" / "real" / "cambridge-2021.gdb.zip")
    page.get_by_role("button", name=re.compile("^(Upload|Check)")).click()

    def go_on():
        expect(page.get_by_role("heading", name="Checking your data")).to_be_visible()
        page.goto("about:blank")
        process((upload := Upload.objects.first()).pk)
        page.goto(upload.get_absolute_url())
        return Upload.objects.get(pk=upload.pk)

    go_on()
    page.get_by_role("link", name="Answer and go on").click()
    for label, answer in ("County", "Middlesex"), ("State", "MA"), ("NGUID domain", "cambridgema.gov"):
        page.get_by_role("textbox", name=label).fill(answer)
    page.get_by_role("button", name=re.compile("^Next")).click()
    expect(page.locator("[data-rule]").first).to_contain_text(re.compile("Unsure.*Potential_L_From", re.S))
    expect(page.locator("[data-unused]")).to_contain_text("MajorRoad")
    assert_accessible(page)
    page.get_by_role("button", name="Save the mapping and check").click()
    first = go_on()
    assert first.summary["layers"]["rcl"]["accuracy"] >= 85
    assert first.summary["layers"]["ssap"]["accuracy"] >= 90
    expect(page.get_by_role("region", name="What the schema lacks")).to_contain_text("IncMuni_L and IncMuni_R")
    expect(page.get_by_role("region", name="Fix first")).to_contain_text("Address outside every range")

    page.goto(f"/uploads/{first.pk}/findings/?check=address-no-street")
    page.get_by_role("row", name=re.compile("35 more points on NEWTOWNE CT")).get_by_role(
        "link", name="Show all 36"
    ).click()
    expect(page.locator("tr[data-finding]")).to_have_count(36)

    page.goto(first.get_absolute_url())
    page.get_by_role("button", name="Change the mapping and check again").click()
    go_on()
    page.get_by_role("link", name="Answer and go on").click()
    page.get_by_role("button", name="Address points").click()
    page.get_by_label("Source of Inc_Muni").select_option("constant")
    page.get_by_label("Constant for Inc_Muni").fill("Cambridge")
    expect(page.locator("[data-finished]")).to_contain_text("Cambridge")
    page.get_by_role("button", name="Fire boundaries").first.click()
    page.get_by_label("Source of ServiceURI").select_option("each")
    lines = page.locator("[data-rule=service_uri] textarea")
    lines.fill(lines.input_value().replace("= ", "= sip:fire@cambridgema.gov", 7))
    page.get_by_role("button", name="Save the mapping and check").click()
    second = go_on()
    assert not second.findings.filter(layer="ssap", check_id="field-missing")
    assert second.findings.filter(layer="fire", check_id="value-required", field="ServiceURI").count() == 1
    assert first.findings.filter(layer="ssap", check_id="field-missing")
    assert second.received_at - first.received_at > timedelta(seconds=1)

    page.get_by_text("Download", exact=True).click()
    page.get_by_role("link", name="Your data in the standard's schema").click()
    exports.build(Export.objects.get().pk)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    download.value.save_as(copy := tmp_path / "converted.zip")
    assert any(name.endswith("-review.csv") for name in zipfile.ZipFile(copy).namelist())
    again = check(copy, load_profile("nena-v2"))
    assert {key: each["features"] for key, each in again.summary["layers"].items()} == {
        key: each["features"] for key, each in second.summary["layers"].items()
    }
    about_form = [
        each for each in again.findings if CATALOGUE[each.check_id].family == "schema" or "nguid" in each.check_id
    ]
    assert [(each.check_id, each.layer) for each in about_form] == [("layer-missing", "psap")]

    # The two uploads share one stored file, which must outlive the first.
    retention._remove(first, timezone.now())
    assert second.file.read(2) == b"PK"

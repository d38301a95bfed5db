"""What a reviewer is shown, what is sent and what is done are one thing."""

import csv
import io
import re
import zipfile
from html import unescape

import pytest
from django.core import serializers
from django.utils import timezone
from django.utils.html import strip_tags

from submissions.exports import services as exports
from submissions.fixes import review
from submissions.fixes.models import CHOSEN, Decision, DroppedFix, Fix, Proof, SentFeature
from submissions.fixes.preview import preview
from submissions.fixes.tally import Tally
from submissions.results import exceptions
from submissions.results.models import Finding
from tests.fixes.reviewing import PRIVATE, TELEPHONE, proven_upload
from tests.fixtures.accounts import make_cast, signed_in_client

pytestmark = pytest.mark.django_db


@pytest.fixture(scope="module")
def cast(module_db):
    return make_cast()


@pytest.fixture(scope="module")
def upload(cast, county_files, tmp_path_factory):
    return proven_upload(cast, county_files, tmp_path_factory.mktemp("reviewing"))


@pytest.fixture
def visitor(cast, upload):
    return Visitor(signed_in_client(cast.coordinator), upload)


class Visitor:
    def __init__(self, client, upload):
        self.client, self.upload, self.base = client, upload, f"/uploads/{upload.pk}"

    def fix(self, rule):
        return Fix.objects.of(self.upload).filter(rule=rule).first()

    def read(self, path):
        return as_text(self.client.get(f"{self.base}/{path}").text)

    def panel(self, fix):
        return self.read(f"findings/{self.upload.findings.get(fingerprint=fix.first).pk}/")

    def decide(self, fix, action, seen=None, **values):
        sent = {"action": action, **{f"value:{name}": value for name, value in values.items()}}
        sent |= {"seen": seen} if seen else {}
        return self.client.post(f"{self.base}/fixes/{fix.pk}/", sent, headers={"X-Requested-With": "fetch"})

    def decide_cause(self, action, **more):
        return self.client.post(f"{self.base}/fixes/", {"action": action, "rule": "zone", "layer": "ssap", **more})


def as_text(html):
    return " ".join(unescape(strip_tags(re.sub("</t[hd]>", " ", html))).split())


def accept_all(upload, cast):
    review.decide(upload, Fix.objects.of(upload).filter(state="undecided"), "accept", cast.coordinator)


def test_the_download_changes_exactly_what_the_panels_show(visitor, upload, cast):
    swap = visitor.fix("swapped-sides")
    assert visitor.decide(swap, "accept", ToAddr_L="5001").status_code == 200
    accept_all(upload, cast)
    review_page = visitor.client.get(f"{visitor.base}/findings/?fix=undecided").text
    for link in re.findall(r'<a[^>]*href="[^"]*/exports/(?:corrected|changed)[^>]*>', review_page):
        assert "?" not in link
        assert "data-filtered" not in link

    export = exports.ask_for(upload, cast.coordinator, "corrected", "gdb", {})
    exports.build(export.pk)
    export.refresh_from_db()
    with zipfile.ZipFile(export.file) as copy:
        log = list(csv.DictReader(io.TextIOWrapper(copy.open("changes.csv"), "utf-8")))
    assert {line["applied"] for line in log} == {"yes"}
    done = [
        (int(line["object_id"]), line["field"], line["old_value"], line["new_value"]) for line in log if line["check"]
    ]
    shown = [
        (feature.change.object_id, each.field, each.old, each.new)
        for fix in Fix.objects.of(upload)
        for feature in preview(fix)
        for each in feature.differences
    ]
    assert sorted(shown) == sorted(done)

    on_the_road = [line[1:] for line in done if line[0] == swap.changes[0]["object_id"] and line[1][0] in "LR"]
    assert len(on_the_road) == 6
    assert ("LTO", "5001") in [(field, new) for field, _, new in on_the_road]
    panel = visitor.panel(swap)
    assert [each for each in on_the_road if "{} {} → {}".format(*each) not in panel] == []


def test_a_download_that_has_begun_is_not_given_for_later_decisions(upload, cast):
    def ask():
        return exports.ask_for(upload, cast.coordinator, "changed", "gdb", {})

    waiting = ask()
    assert ask() == waiting
    upload.exports.update(heartbeat_at=timezone.now())
    assert ask() != waiting


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"ToAddr_L": "-5"}, "LTO cannot be -5. The least that it takes is 0."),
        ({"ToAddr_L": "12.5"}, "LTO takes only a whole number"),
        ({"ToAddr_L": "007"}, "The portal cannot write “007” in LTO."),
        ({"Parity_R": "Q"}, "RPAR cannot be “Q”, which is not on the standard's list. It takes E, O, B, Z."),
        ({"St_Name": "Elm"}, "St_Name cannot be edited here."),
    ],
)
def test_a_value_that_the_field_cannot_hold_is_refused_by_name(visitor, values, said):
    answer = visitor.decide(visitor.fix("swapped-sides"), "accept", **values)
    assert (answer.status_code, Decision.objects.count()) == (400, 0)
    assert said in answer.text


def test_an_edit_that_changes_nothing_is_refused(visitor):
    assert "To keep it, reject the fix." in visitor.decide(visitor.fix("zone"), "accept", ESN="00299").text


def test_accepting_again_keeps_the_typed_value_that_is_shown(visitor, upload, cast, api_as):
    visitor.decide(fix := visitor.fix("zone"), "accept", ESN="00777")
    visitor.decide(fix, "accept")
    everything = {"action": "accept", "fixes": list(upload.fixes.values_list("pk", flat=True))}
    api_as(cast.coordinator).post(f"/api/v1/submissions/{upload.pk}/fixes/decisions/", everything, format="json")
    assert list(Decision.objects.exclude(edited__isnull=True).values_list("edited", flat=True)) == [{"ESN": "00777"}]
    assert "ZONE 00299 → 00777" in visitor.panel(fix)


def test_a_page_that_is_out_of_date_decides_nothing(visitor, upload):
    fix = visitor.fix("zone")
    [cause] = (each for each in Tally(upload).causes() if each.rule == "zone")
    visitor.decide(fix, "accept", ESN="00777")
    assert visitor.decide(fix, "reject", seen=fix.version).status_code == 409
    visitor.decide_cause("reject", seen=cause.version)
    assert "nothing was done" in visitor.read("fixes/")
    assert list(Decision.objects.values_list("edited", flat=True)) == [{"ESN": "00777"}]


@pytest.mark.parametrize(("answer", "left"), [("keep", 1), ("lose", 0)])
def test_undoing_a_cause_asks_before_it_loses_typed_values(visitor, answer, left):
    def ask(value):
        visitor.decide(visitor.fix("zone"), "accept", ESN=value)
        question = visitor.decide_cause("undo").text
        assert f"ZONE {value}" in as_text(question)
        return re.search('name="seen" value="([^"]*)"', question)[1]

    visitor.decide_cause("accept")
    outdated, seen = ask("00777"), ask("00888")
    visitor.decide_cause("undo", seen=outdated, edits=answer)
    assert Decision.objects.count() == 2
    visitor.decide_cause("undo", seen=seen, edits=answer)
    assert list(Decision.objects.values_list("edited", flat=True)) == [{"ESN": "00888"}] * left


def test_a_deletion_shows_unmapped_fields_but_nothing_of_a_person_is_shown_or_stored(visitor):
    panel = visitor.panel(visitor.fix("copy"))
    assert re.search("Deleted Stays OBJECTID 151 .* The same in both .* DOOR Blue door", panel)
    assert "name or telephone number: OWNER, REMARKS." in panel
    stored = serializers.serialize("json", [*Proof.objects.all(), *SentFeature.objects.all()])
    assert "Blue door" in stored
    assert [each for each in (*PRIVATE.values(), TELEPHONE) if each in stored + panel] == []


def test_a_fix_of_many_features_is_summed_up_and_can_be_read_whole(visitor, upload):
    fix = visitor.fix("parity")
    assert "One decision for 1 road and 10 points." in visitor.panel(fix)
    listed = visitor.read(f"fixes/{fix.pk}/changes/")
    assert (listed.count("ZONE 00299 →"), listed.count("RPAR O → E")) == (10, 1)
    assert re.search("Road centerlines ?Address points 11 1 ", visitor.read("fixes/"))
    rows = visitor.client.get(f"{visitor.base}/findings/rows/?fix=any").text
    assert rows.count(f'data-fix-state="{fix.pk}"') == 1
    other = upload.findings.get(fingerprint=fix.cures[3])
    assert "One decision for" in visitor.read(f"findings/{other.pk}/")


def test_a_dropped_fix_can_be_looked_up_and_never_counts(visitor, upload, cast, api_as):
    dropped, api = DroppedFix.objects.get(), f"/api/v1/submissions/{upload.pk}"
    assert dropped.reason
    assert not [fix for fix in upload.fixes.all() if dropped.first in fix.cures]
    accept_all(upload, cast)
    assert "Nothing is left to review; 1 dropped" in visitor.read("fixes/")
    assert "1 proposed fix was dropped" in visitor.read("findings/rows/?fix=undecided")
    assert f"Dropped {dropped.reason}" in visitor.panel(dropped).replace("Dropped", "Dropped ").replace("  ", " ")
    change = dropped.changes[0]
    for query in ("", f"?q={change['object_id']}", f"?q={change['label'].lower()}", "?rule=zone"):
        assert dropped.reason in visitor.read(f"fixes/dropped/{query}")
    assert "No dropped fix matches" in visitor.read("fixes/dropped/?q=99999")
    assert visitor.client.get(f"{visitor.base}/fixes/dropped/?q=%00").status_code == 400

    [listed] = api_as(cast.viewer).get(f"{api}/fixes/dropped/").json()["results"]
    assert (listed["reason"], listed["changes"][0]["new"]) == (dropped.reason, "00298")
    assert "00298" not in api_as(cast.viewer).get(f"{api}/fixes/").text

    Fix.objects.all().delete()
    DroppedFix.objects.all().delete()
    assert "The reasons were not kept" in visitor.read("fixes/dropped/")


def test_the_promise_is_the_check_of_the_copy_only_while_the_fixes_make_that_copy(visitor, upload, cast, api_as):
    def promised():
        answer = api_as(cast.viewer).get(f"/api/v1/submissions/{upload.pk}/proof/").json()
        points = Tally(upload).scores(*CHOSEN)["ssap"]
        assert answer["accuracy"]["ssap"] == points.accuracy
        assert re.search(rf"Address points [\d.]+% {points.accuracy:.2f}%", visitor.read("fixes/"))
        return answer["checked"], points.errors

    accept_all(upload, cast)
    assert promised() == (True, 1)
    assert review.reached(upload, Fix.objects.of(upload).chosen()) == Proof.objects.get().summary

    # The copy's check knows nothing of exceptions.
    left = Finding.objects.of(upload).filter(fingerprint=DroppedFix.objects.get().first)
    exceptions.approve(exceptions.request_exceptions(upload, left, cast.coordinator, "It is right."), cast.staff)
    assert promised() == (True, 0)

    # Counted, the edited fix clears nothing, and the cure that the proof forgot is missed.
    visitor.decide(visitor.fix("zone"), "accept", ESN="00777")
    assert promised() == (False, 2)


def test_a_proof_that_kept_no_fields_still_shows_every_change(visitor):
    Proof.objects.update(layers=None, summary=None)
    assert visitor.panel(visitor.fix("swapped-sides")).count("→") >= 6
    assert "Remove an exact copy" in visitor.panel(visitor.fix("copy"))
    assert visitor.decide(visitor.fix("zone"), "accept", ESN="00777").status_code == 200

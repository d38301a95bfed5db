"""Whatever a county edits, accepts and undoes, the portal promises what a check of the corrected copy then finds."""

import os
import random
from collections import Counter

from django.db.models import Q

from qc.checks import CATALOGUE
from qc.engine.excerpt import WHOLE_LAYER_FAMILIES
from submissions.exports.corrected import write_corrected_copy
from submissions.features.models import Feature
from submissions.fixes.models import CHOSEN, Fix
from submissions.fixes.tally import Tally
from submissions.results.history import versions_of
from submissions.results.models import Finding
from submissions.results.standings import standings
from submissions.runs import proving
from tests.edits.town import Editor

STEPS = int(os.environ.get("NG911QC_TEST_STEPS", 3)) * 8
SEED = int(os.environ.get("NG911QC_TEST_SEED", 911))


class Meddler:
    """Edits at random, mostly in one corner of the county and on what it has just edited, so that edits meet."""

    def __init__(self, editor, chance):
        self.editor, self.chance, self.saved, self.made = editor, chance, [], Counter()
        versions = versions_of(editor.upload)
        features = {
            key: list(Feature.objects.filter(version=versions[key]).exclude(geom=None)) for key in ("rcl", "ssap")
        }
        faulty = editor.upload.findings.filter(layer="ssap").exclude(geom=None).order_by("fingerprint")
        corner = chance.choice(list(faulty)).geom
        near = {
            key: sorted(its, key=lambda each: (each.geom.distance(corner), each.object_id))
            for key, its in features.items()
        }
        self.ids = {key: [each.object_id for each in near[key][:most]] for key, most in (("rcl", 10), ("ssap", 25))}

    def feature(self, layer):
        while True:
            object_id = self.chance.choice(self.ids[layer])
            url = f"/api/v1/submissions/{self.editor.upload.pk}/features/{layer}/{object_id}/"
            if (found := self.editor.client.get(url)).status_code == 200:
                return found.json()

    def place(self, feature, meters=0):
        shape = feature["geometry"]["coordinates"]
        if feature["layer"] == "rcl":
            (x0, y0), (x1, y1) = shape[0][:2]
            share = self.chance.choice([0, 0.5])
            shape = [x0 + (x1 - x0) * share, y0 + (y1 - y0) * share]
        return [each + self.chance.uniform(-meters, meters) / 100_000 for each in shape]

    def borrowed(self, layer):
        names = self.chance.choice(
            [["St_Name", "St_PosTyp"], ["NGUID"], ["ESN", "ESN_L"], ["Add_Number", "ToAddr_L"], ["FromAddr_R", "Unit"]]
        )
        return {each["name"]: each["value"] for each in self.feature(layer)["own_fields"] if each["name"] in names}

    def edit(self):
        kinds = (
            "values values delete move add"
            if (layer := self.chance.choice(["rcl", "ssap"])) == "ssap"
            else "values delete reverse split merge move_end add"
        )
        kind, own = self.chance.choice(kinds.split()), self.feature(layer)
        edit = {"kind": kind, "layer": layer, "object_ids": [own["object_id"]], "overwrite": True}
        if kind in ("values", "add"):
            edit["values"] = self.borrowed(layer)
        if kind == "add" and layer == "rcl":
            edit["line"] = [self.place(own, 2), self.place(self.feature(layer), 30)]
        elif kind in ("move", "add", "split", "move_end"):
            edit["place"] = self.place(own if kind == "split" else self.feature(layer), self.chance.choice([0, 3, 60]))
        answer = self.editor.client.post(f"/api/v1/submissions/{self.editor.upload.pk}/edits/", edit, format="json")
        assert answer.status_code in (201, 400), answer.content
        if answer.status_code == 201:
            self.saved.append(answer.json()["id"])
            self.made[kind] += 1
            self.ids[layer] += [each["object_id"] for each in answer.json()["changes"] if each["field"] == "SHAPE"] * 2

    def decide(self, action, fixes):
        url = f"/api/v1/submissions/{self.editor.upload.pk}/fixes/decisions/"
        assert self.editor.client.post(url, {"action": action, "fixes": fixes}, format="json").status_code in (200, 400)


def errors_by_check(findings):
    kept = (each for each in findings if CATALOGUE[each.check_id].family not in WHOLE_LAYER_FAMILIES)
    return Counter((each.check_id, each.layer) for each in kept if each.severity != "other")


def test_the_promise_holds(cast, check_upload, county_files, benches_here, tmp_path):
    files = county_files.get(points=800, mistakes=0.1)
    upload = check_upload(cast.agency, files)
    proving.ensure(upload)
    chance = random.Random(SEED)
    meddler = Meddler(Editor(cast.coordinator, upload), chance)
    undecided = list(Fix.objects.of(upload).filter(Q(state="undecided")).values_list("pk", flat=True))
    meddler.decide("accept", undecided[::2])
    for step in range(STEPS):
        meddler.edit()
        if step % 8 == 6:
            meddler.decide("undo", [chance.choice(meddler.saved)])
    meddler.decide("accept", undecided)
    benches_here.recount(upload)

    copy = write_corrected_copy(upload, Finding.objects.of(upload), tmp_path)
    checked = check_upload(cast.agency, copy, ali=files.ali, msag=files.msag, fixed_from=upload.pk)
    tally = Tally(upload)
    left = Finding.objects.filter(upload=upload, waived_by="").exclude(pk__in=tally.cleared().tolist())
    assert errors_by_check([*left, *tally.edits.caused]) == errors_by_check(checked.findings.filter(waived_by=""))
    promised, reached = tally.scores(*CHOSEN), standings(checked.summary)
    assert {key: (promised[key].total, promised[key].errors) for key in reached} == {
        key: (score.total, score.errors) for key, score in reached.items()
    }
    assert len(meddler.made) >= 5 and tally.edits.caused

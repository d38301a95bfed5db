"""A small drawn town with a few faults, and a coordinator who edits it through the API."""

import pyproj
from django.urls import reverse
from rest_framework.test import APIClient

from qc import geofiles
from submissions.fixes.models import Fix
from submissions.runs import proving
from tests.checks.drawing import EAST, NORTH, Scene, county_of
from tests.fixtures.uploads import check_files

UTM = "EPSG:32614"
TO_DEGREES = pyproj.Transformer.from_crs(UTM, "EPSG:4326", always_xy=True)


def at(x, y):
    """A place of the drawing, as a longitude and a latitude."""
    return list(TO_DEGREES.transform(EAST + 1000 + x, NORTH + y))


def drawn_town():
    """The county, and each feature's OBJECTID by its label."""
    m = Scene(1, "capcog-v2")
    m.street = "Elm"
    m.block("first")
    m.road("second", (500, 100), (300, 100), left=(298, 200), right=(299, 201))
    m.road("spur", (500, 103), (500, 300), street="Oak", kind="Lane", left=(1, 49), right=(2, 48))
    m.road("across", (800, 200), (800, -200), street="Pine", left=(1, 99), right=(2, 100))
    m.point("151", 151, (200, 120))
    m.point("102", 102, (110, 80))
    m.point("110", 110, (250, 80))
    m.point("251", 251, (400, 120))
    m.point("251 again", 251, (400, 120))
    for number, x in (161, 220), (171, 240), (181, 260):
        m.point(f"lost {number}", number, (x, 120), kind="Street")
    m.point("beyond", 305, (490, 130))
    m.record("151's telephone", 151)
    m.record("telephone with no point", 121)
    county, labels = county_of([m])
    return county, {label: object_id for (_, object_id), (scene, label) in labels.items() if scene == 1}


def upload_town(cast, county, folder, *, prove=True):
    cast.agency.nguid_domains = ["blanco.example"]
    cast.agency.save()
    archive = geofiles.zip_dataset(county.write_dataset(folder / "town.gdb", crs=UTM), folder / "town.gdb.zip")
    upload = check_files(cast.agency, archive, ali=county.write_extract("ali", folder / "ali.csv"))
    if prove:
        proving.ensure(upload)
    return upload


class Editor:
    def __init__(self, user, upload):
        self.upload, self.client = upload, APIClient()
        self.client.force_authenticate(user)

    def get(self, route, *arguments, **query):
        response = self.client.get(reverse(f"api:{route}", args=[self.upload.pk, *arguments]), query)
        assert response.status_code == 200, response.content
        return response.json()

    def post(self, route, status, **body):
        response = self.client.post(reverse(f"api:{route}", args=[self.upload.pk]), body, format="json")
        assert response.status_code == status, response.content
        return response.json()

    def tries(self, kind, layer=None, *object_ids, status=200, **more):
        return self.saves(kind, layer, *object_ids, status=status, **more, **{"try": True})

    def saves(self, kind, layer=None, *object_ids, status=201, **more):
        named = ({"layer": layer} if layer else {}) | ({"object_ids": object_ids} if object_ids else {})
        return self.post("edit-list", status, kind=kind, **named, **more)

    def is_refused(self, *edit, **more):
        """Returns why."""
        return " ".join(text for texts in self.saves(*edit, status=400, **more).values() for text in texts)

    def decides(self, action, *fixes, status=200):
        return self.post("fix-decisions", status, action=action, fixes=fixes)

    def fix(self, rule):
        return Fix.objects.filter(upload=self.upload, rule=rule).order_by("id").first().pk

    def values_of(self, layer, object_id):
        return {each["name"]: each["value"] for each in self.get("edited-feature", layer, object_id)["own_fields"]}

    def accuracy(self, layer):
        return self.get("submission-proof")["accuracy"][layer]


def new_values(edit, *, is_new=False):
    return {each["field"]: each["new"] for each in edit["changes"] if each["is_new"] == is_new}


def added_id(edit):
    return next(each["object_id"] for each in edit["changes"] if each["is_new"])

"""How soon an edit of a Travis-sized county is answered, alone and while another large county is being checked."""

import random
import threading
from argparse import ArgumentParser
from typing import Any

from django.db import connection
from django.db.models import Q
from django.urls import reverse

from frontend.benchmarks import stage
from frontend.benchmarks.bench import measured, percentile
from portal.accounts.models import User
from portal.operations.trial import wait_until
from submissions.features.models import Feature
from submissions.fixes import review
from submissions.fixes.models import Fix, Proof, State
from submissions.results.history import versions_of
from submissions.uploads.models import Upload

_SAMPLE = 2000
_SAVED_SHARE = 0.3
_ABOUT_100_FEET = 0.0003
"""In degrees."""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--points", type=int, default=450_000, help="address points (default: 450000)")
    parser.add_argument("--edits", type=int, default=100, help="edits to try while nothing else runs (default: 100)")


def run(options: dict[str, Any]) -> None:
    sizes = {"travis": options["points"], "williamson": options["points"] * 6 // 10}
    staff, counties = stage.make_region(), stage.write_counties(sizes, mistakes=0.02)
    with stage.running_portal() as url:
        visitor = stage.Visitor(url, staff)
        with measured() as checking:
            upload = visitor.upload("travis", counties["travis"])
        wait_until(Proof.objects.filter(upload=upload).exclude(status=Proof.Status.BUILDING).exists, 3600, "the proof")
        accepted = review.decide(upload, Fix.objects.of(upload).filter(Q(state=State.UNDECIDED)), "accept", staff)
        print(f"{counties['travis'][2]}; checked in {checking.seconds:.0f} s; {accepted:,} fixes accepted", flush=True)

        editor = _Editor(upload, visitor)
        with measured() as opening:
            editor.step()
        checks = opening.seconds / checking.seconds
        print(f"The first edit opens the upload: {opening.seconds:.0f} s, or {checks:.2f} checks.")
        visitor.seconds.clear()
        for _ in range(options["edits"]):
            editor.step()
        _report("With nothing else running:", visitor, checking.seconds)

        other = threading.Thread(target=_upload, args=(url, staff, counties["williamson"]))
        other.start()
        while other.is_alive():
            editor.step()
        _report(f"While {sizes['williamson']:,} points of another county are checked:", visitor, checking.seconds)


def _upload(url: str, staff: User, files: Any) -> None:
    stage.Visitor(url, staff).upload("williamson", files)
    connection.close()


def _report(heading: str, visitor: stage.Visitor, check_seconds: float) -> None:
    saving = visitor.seconds.pop("saving", [])
    print(heading)
    stage.print_times(visitor.seconds)
    slow = percentile([each for times in visitor.seconds.values() for each in times], 95)
    print(f"  At the 95th percentile a check takes as long as {check_seconds / slow:.0f} tries.")
    if saving:
        print(f"  Saving what was tried takes {percentile(saving, 95) * 1000:.0f} ms more.", flush=True)
    visitor.seconds.clear()


class _Editor:
    """Tries each kind of edit in turn, on features from all over the county, and saves some."""

    def __init__(self, upload: Upload, visitor: stage.Visitor) -> None:
        self._visitor, self._chance, self._turn = visitor, random.Random(911), 0
        self._path = reverse("api:edit-list", args=[upload.pk])
        self._points, self._roads = (self._sample(upload, layer) for layer in ("ssap", "rcl"))
        on_streets = upload.findings.filter(check_id__in=("address-no-street", "address-out-of-range"))
        self._rows = list(on_streets.order_by("fingerprint").values_list("id", flat=True)[:_SAMPLE])

    def step(self) -> None:
        """An edit that is refused, such as a merge with no next segment, is not timed."""
        while not self._try(*self._next_edit()):
            pass

    def _try(self, kind: str, edit: dict[str, Any]) -> bool:
        tried = self._visitor.call(kind, self._path, edit | {"try": True})
        if tried and self._chance.random() < _SAVED_SHARE:
            self._visitor.call("saving", self._path, edit | {"seen": tried["seen"], "overwrite": True})
        return bool(tried)

    def _next_edit(self) -> tuple[str, dict[str, Any]]:
        point, road = self._chance.choice(self._points), self._chance.choice(self._roads)
        assert point.geom and road.geom
        of_point = {"layer": "ssap", "object_ids": [point.object_id]}
        of_road = {"layer": "rcl", "object_ids": [road.object_id]}
        beside = [each + _ABOUT_100_FEET for each in point.geom.centroid.coords]
        on_road = list(road.geom.interpolate_normalized(0.4).coords)  # type: ignore[attr-defined]
        edits: list[tuple[str, dict[str, Any]]] = [
            ("point's values", of_point | {"values": {"Add_Number": (point.number or 0) + 2}}),
            ("road's values", of_road | {"values": {"St_Name": "Renamed"}}),
            ("a row's values", {"filters": {"row": self._chance.choice(self._rows)}, "values": {"Unit": "A"}}),
            ("move or delete", of_point | self._chance.choice([{"kind": "move", "place": beside}, {"kind": "delete"}])),
            ("add a point", {"kind": "add", "layer": "ssap", "place": beside, "values": {"Add_Number": 7}}),
            ("split", of_road | {"kind": "split", "place": on_road}),
            ("merge, reverse", of_road | {"kind": self._chance.choice(["merge", "reverse"])}),
            ("move an end", of_road | {"kind": "move_end", "place": on_road}),
            (
                "draw a road",
                {"kind": "add", "layer": "rcl", "line": [on_road, [each + _ABOUT_100_FEET for each in on_road]]},
            ),
        ]
        self._turn += 1
        return edits[self._turn % len(edits)]

    def _sample(self, upload: Upload, layer: str) -> list[Feature]:
        version = versions_of(upload)[layer]
        ids = self._chance.sample(range(1, version.feature_count + 1), min(_SAMPLE, version.feature_count))
        features = Feature.objects.filter(version=version, object_id__in=ids).exclude(geom=None)
        return list(features.defer("attributes").order_by("object_id"))

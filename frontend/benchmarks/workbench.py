"""Tables, filters and maps of a Travis-sized county with 200,000 findings, and the review of its fixes."""

import random
from argparse import ArgumentParser
from typing import Any

from django.urls import reverse

from frontend.benchmarks import stage
from frontend.benchmarks.bench import measured
from portal.operations.trial import wait_until
from submissions.fixes.models import Proof, State
from submissions.fixes.review import ACTIONS
from submissions.uploads.models import Upload


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--points", type=int, default=450_000, help="address points (default: 450000)")
    parser.add_argument("--requests", type=int, default=700, help="requests in each of the two tours (default: 700)")


def run(options: dict[str, Any]) -> None:
    staff, files = stage.make_region(), stage.write_counties({"travis": options["points"]}, mistakes=0.26)["travis"]
    with stage.running_portal() as url:
        visitor = stage.Visitor(url, staff)
        with measured() as checking:
            upload = visitor.upload("travis", files)
        print(f"{files[2]}; {upload.findings.count():,} findings, {checking.seconds:.0f} s from upload to results")
        tour, chance = stage.Tour(upload), random.Random(911)
        for _ in range(options["requests"]):
            tour.step(visitor, chance)
        print("While the fixes are being proven:")
        stage.print_times(visitor.seconds)

        proof = Proof.objects.filter(upload=upload).exclude(status=Proof.Status.BUILDING)
        wait_until(proof.exists, 3600, "the proof")
        visitor.seconds.clear()
        print(f"Once {upload.fixes.count():,} fixes are proven:")
        if upload.fixes.exists():
            review = _Review(upload, tour)
            visitor.get("fixes page", reverse("results:fixes", args=[upload.pk]))
            for _ in range(options["requests"]):
                review.step(visitor, chance)
            stage.print_times(visitor.seconds)


class _Review:
    """What a coordinator asks of the portal while deciding on fixes, one by one."""

    def __init__(self, upload: Upload, tour: stage.Tour) -> None:
        self._upload, self._tour = upload, tour
        self._fixes = list(upload.fixes.filter(by_hand="").order_by("key").only("upload", "rule", "first")[:500])
        theirs = upload.findings.filter(fingerprint__in=[each.first for each in self._fixes])
        self._findings = list(theirs.order_by("id").values_list("id", flat=True))

    def step(self, visitor: stage.Visitor, chance: random.Random) -> None:
        fix, finding = chance.choice(self._fixes), chance.choice(self._findings)
        chosen = chance.choice([{"fix": "undecided"}, {"fix_rule": fix.rule}, {"fix": chance.choice(State.values)}])
        view = self._tour.view(chance.choice(self._tour.findings), chance.randint(9, 19))
        asks: list[tuple[str, str, list[int], dict[str, Any]]] = [
            ("fixes page", "fixes", [], {}),
            ("review page", "workbench", [], chosen),
            ("review table", "rows", [], {**chosen, "page": chance.randint(1, 20)}),
            ("review map", "markers", [], {**chosen, **view}),
            ("fix", "finding", [finding], {}),
            ("decision", "decide-fix", [fix.pk], {"action": chance.choice(ACTIONS)}),
        ]
        kind, route, arguments, query = chance.choice(asks)
        send = visitor.post if kind == "decision" else visitor.get
        send(kind, reverse(f"results:{route}", args=[self._upload.pk, *arguments]), **query)

"""A region of synthetic counties in a running portal, and visitors who reach it over loopback."""

import math
import random
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from typing import Any

import requests
from django.conf import settings
from django.core.management import CommandError
from django.test import Client
from django.urls import reverse

from frontend.benchmarks.bench import percentile
from portal.accounts.models import ApiToken, User
from portal.operations.trial import Installation, wait_until
from portal.tenancy.models import Region, Role
from qc.synthetic import extremes
from submissions.releases import neighbours
from submissions.releases.models import EdgeCheck, Impact, Release, Work
from submissions.results.models import Finding
from submissions.uploads.models import Upload
from submissions.workbench.filters import SORTS

SHARES = {
    "travis": 0.42, "williamson": 0.25, "hays": 0.11, "bastrop": 0.06, "burnet": 0.04, "caldwell": 0.03,
    "fayette": 0.03, "llano": 0.03, "lee": 0.015, "blanco": 0.015,
}  # fmt: skip
"""Of a region's address points: two large counties and a tail of small ones."""


def make_region() -> User:
    """Returns its staff member."""
    region = Region.objects.create(slug="capcog", name="Benchmark", profile="capcog-v2")
    for slug in SHARES:
        region.agencies.create(slug=slug, name=slug.title())
    staff = User.objects.create_user("staff")
    staff.memberships.create(role=Role.STAFF, region=region)
    return staff


def write_counties(points: Mapping[str, int], mistakes: float, growth: int = 0) -> dict[str, extremes.Written]:
    """In other processes, whose memory is gone before any is measured."""
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        written = {
            slug: pool.submit(extremes.sized, slug, count, mistakes, growth, settings.HOME / f"{slug}-{growth}")
            for slug, count in points.items()
        }
        return {slug: each.result() for slug, each in written.items()}


def shared_out(points: int) -> dict[str, int]:
    return {slug: round(points * share) for slug, share in SHARES.items()}


@contextmanager
def running_portal(*, proving: bool = True) -> Iterator[str]:
    """Without `proving`, no proof of an upload's fixes runs on behind what is measured next."""
    # One account makes every request here, so the limit for one caller is lifted.
    environment = {"NG911QC_REQUESTS_PER_MINUTE": "1000000", "NG911QC_PROVE_UNASKED": str(proving)}
    with Installation(settings.HOME, **environment).serving() as portal:
        yield portal.url


class Visitor:
    def __init__(self, url: str, user: User) -> None:
        self.url, self.session, client = url, requests.Session(), Client()
        client.force_login(user)
        self.session.cookies.update({name: cookie.value for name, cookie in client.cookies.items()})
        self.token = ApiToken.objects.create(user, name="benchmark")[1]
        self.seconds: defaultdict[str, list[float]] = defaultdict(list)

    def get(self, kind: str, path: str, **query: Any) -> requests.Response:
        return self._timed(kind, "GET", path, params=query)

    def post(self, kind: str, path: str, **form: Any) -> requests.Response:
        """As a page's script does. A page must have been opened first."""
        headers = {"X-Requested-With": "fetch", "X-CSRFToken": self.session.cookies[settings.CSRF_COOKIE_NAME]}
        return self._timed(kind, "POST", path, data=form, headers=headers)

    def call(self, kind: str, path: str, body: dict[str, Any]) -> dict[str, Any] | None:
        """Posts to the API. A refusal gives None, and is not timed."""
        started, headers = time.perf_counter(), {"Authorization": f"Token {self.token}"}
        response = requests.post(self.url + path, json=body, headers=headers, timeout=600)
        if response.status_code in (400, 409):
            return None
        self.seconds[kind].append(time.perf_counter() - started)
        response.raise_for_status()
        return dict(response.json())

    def _timed(self, kind: str, method: str, path: str, **options: Any) -> requests.Response:
        started = time.perf_counter()
        response = self.session.request(method, self.url + path, timeout=120, **options)
        self.seconds[kind].append(time.perf_counter() - started)
        if not response.ok:
            raise CommandError(f"{response.url} answered {response.status_code}.")
        return response

    def upload(self, slug: str, files: extremes.Written, **fields: str) -> Upload:
        """Returns once it is checked."""
        with files[0].open("rb") as file, files[1].open("rb") as ali:
            sent = requests.post(
                self.url + reverse("api:submission-list"),
                {"agency": slug, **fields},
                files={"file": file, "ali": ali},
                headers={"Authorization": f"Token {self.token}"},
                timeout=600,
            )
        sent.raise_for_status()
        ended = Upload.objects.filter(pk=sent.json()["id"]).exclude(status__in=("queued", "running"))
        wait_until(ended.exists, 3600, f"the check of {slug}")
        if (upload := ended.get()).status != Upload.Status.CHECKED:
            raise CommandError(f"The upload of {slug} ended as {upload.status}: {upload.error}")
        return upload


def is_idle() -> bool:
    return not any(model.objects.filter(status=Work.Status.BUILDING).exists() for model in (Release, Impact, EdgeCheck))


def submit_all(visitor: Visitor, counties: Mapping[str, extremes.Written]) -> None:
    """Returns once all that follows from them is done."""
    for slug, files in counties.items():
        visitor.upload(slug, files, submit="true")
    neighbours.follow_acceptances()  # Or the scheduler would start these checks in the middle of what is measured.
    wait_until(is_idle, 3600, "the workers")


class Tour:
    """What a coordinator asks of one upload's workbench, with places and filters drawn from its findings."""

    def __init__(self, upload: Upload) -> None:
        self.pk, self.pages = upload.pk, upload.findings.count() // 50 + 1
        self.findings = list(upload.findings.exclude(geom=None).order_by("fingerprint")[:500])

    def view(self, finding: Finding, zoom: int) -> dict[str, Any]:
        """A map of 1,024 by 768 pixels around the finding, with the margin that the page loads around it."""
        assert finding.geom
        across = 768 * 360 / 256 / 2**zoom
        up = 640 * 360 / 256 / 2**zoom * math.cos(math.radians(finding.geom.y))
        box = f"{finding.geom.x - across},{finding.geom.y - up},{finding.geom.x + across},{finding.geom.y + up}"
        return {"view": box, "zoom": zoom}

    def step(self, visitor: Visitor, chance: random.Random) -> None:
        finding = chance.choice(self.findings)
        view = self.view(finding, chance.randint(9, 19))
        filters: list[dict[str, Any]] = [
            {"check": finding.check_id},
            {"layer": finding.layer, "severity": finding.severity},
            {"q": finding.street or finding.nguid},
            {"bbox": view["view"]},
            {"age": "new", "status": "open"},
            {"sort": chance.choice(list(SORTS))},
        ]
        chosen = chance.choice(filters)
        asks: list[tuple[str, str, list[Any], dict[str, Any]]] = [
            ("results page", "overview", [], {}),
            ("workbench page", "workbench", [], {}),
            ("table page", "rows", [], {"page": chance.randint(1, self.pages)}),
            ("filter", "rows", [], chosen),
            ("finding", "finding", [finding.pk], {}),
            ("findings map", "markers", [], {**view, **chance.choice([{}, chosen])}),
            ("county map", "base-map", [], {**view, "boundary": "esz"}),
        ]
        kind, route, arguments, query = chance.choice(asks)
        visitor.get(kind, reverse(f"results:{route}", args=[self.pk, *arguments]), **query)


def print_times(seconds: Mapping[str, list[float]]) -> None:
    rows = {**dict(sorted(seconds.items())), "all": [each for times in seconds.values() for each in times]}
    print(f"  {'':16}{'requests':>9}{'median':>10}{'95th':>10}")
    for kind, times in rows.items():
        print(f"  {kind:16}{len(times):9}" + "".join(f"{percentile(times, p) * 1000:7.0f} ms" for p in (50, 95)))

"""From a published release to a webhook, a vendor's fetch and going back. The receiver is the test's own server."""

import hashlib
import re
import threading
import zipfile
from datetime import timedelta
from html import unescape
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pyarrow as pa
import pyogrio
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone
from standardwebhooks import Webhook as Verifier

from portal.accounts.models import User
from submissions.deliveries import packages, webhooks
from submissions.deliveries.models import Call, Delivery, Package
from submissions.pipeline import publishing
from submissions.releases.models import Release
from tests.fixtures.accounts import make_cast
from tests.forms import Browser
from tests.releases.releasing import downloaded, read
from tests.windows.portal import MARCH, Portal, at

pytestmark = pytest.mark.django_db


def edit(county):
    points, roads = county.layers["ssap"], county.layers["rcl"]
    model = points.find(legacy_name="PINTO CLIFF", number=1748)[0]
    points.add(model, number=1750, nguid=county.nguid("ssap", "new"))
    points[0]["notes"] = "No field of the receiver's holds this."
    for road, name in zip(roads, ("SERVICE", "WALKWAY", "TRAIL"), strict=False):
        road["road_class"] = name


@pytest.fixture(scope="module")
def portal(module_db, county_files):
    portal = Portal(make_cast(), county_files).with_february()
    portal.send("03-03 09:00", edit)
    portal.march = portal.draft(MARCH, "03-11 09:00")
    return portal


@pytest.fixture
def receiver():
    heard, answers = [], []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            heard.append((self.rfile.read(int(self.headers["Content-Length"])), dict(self.headers)))
            self.send_response(answers.pop(0) if answers else 204)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield SimpleNamespace(url=f"http://127.0.0.1:{server.server_port}/hook?a=1", heard=heard, answers=answers)
        server.shutdown()


def work(later=timedelta()):
    packages.sweep()
    while package := Package.objects.filter(status="building").order_by("-release_id").first():
        packages.build(package.pk)  # The draft first, which is the worse order for its changes.
    for call in Call.objects.all():
        webhooks.send(call.pk, timezone.now() + later)


def sample(folder):
    street = pa.field("FULL_ADDRESS", pa.string(), metadata={"GDAL:OGR:width": "22"})
    empty = pa.schema([street, pa.field("geom", pa.binary())]).empty_table()
    options = {"geometry_name": "geom", "geometry_type": "Point", "crs": "EPSG:2277"}
    pyogrio.write_arrow(empty, folder / "cad.gpkg", layer="AddressPoints", **options)
    return SimpleUploadedFile("cad.gpkg", (folder / "cad.gpkg").read_bytes())


def set_up(portal, **given):
    page = Browser(portal.staff).open("/regions/capcog/deliveries/")
    return page.press("Set up a delivery", **{"name": "Dispatch", "psap": portal.cast.psap.pk} | given)


def fetch(delivery, token, part="data"):
    return Client().get(delivery.latest_url(part), HTTP_AUTHORIZATION=f"Bearer {token}" if token else "")


def rows_in(response, folder):
    path = folder / re.search('filename="(.+)"', response["Content-Disposition"])[1]
    path.write_bytes(response.getvalue())
    return read(path, "AddressPoints")


def test_publishing_fetching_and_going_back(portal, receiver, settings, tmp_path):
    page = set_up(portal, sample=sample(tmp_path))
    delivery = Delivery.objects.get()
    token = re.search(r'id="token">(\w+)', page.press("Make a vendor’s token").html)[1]
    assert fetch(delivery, token).status_code == 503
    page.open(page.link("AddressPoints")).press("Save", **{"short-0": "on", "case-0": "upper"})
    assert re.search(r"FULL_ADDRESS \(22\) .* \d+ [A-Z ]+ (RD|ST|DR|LN)\b", page.text)
    work()
    draft = page.open(portal.march.get_absolute_url()).text
    assert "values are longer than the field's 22 characters, and cut to fit" in draft

    settings.WEBHOOKS_TO_PRIVATE_ADDRESSES = True
    Browser(User.objects.create_superuser("root")).open("/webhooks/").press(
        "Register a webhook", delivery=delivery.pk, url=receiver.url
    )
    verifier = Verifier(delivery.webhooks.get().secret)
    receiver.answers.append(307)
    publishing.publish(Release.objects.get(pk=portal.march.pk), portal.staff, at("03-11 10:00"))
    work()
    work()
    assert (len(receiver.heard), Call.objects.get().error[-27:]) == (1, "Redirects are not followed.")
    work(later=timedelta(minutes=2))
    first, second = receiver.heard
    told = verifier.verify(*second)
    assert (told["type"], told["data"]["release"], first[1]["webhook-id"]) == (
        "release.published",
        "capcog-2025-03",
        second[1]["webhook-id"],
    )
    assert "Not fetched" in page.open("/regions/capcog/deliveries/").text

    assert hashlib.sha256(fetch(delivery, token).getvalue()).hexdigest() == told["data"]["sha256"]
    march = rows_in(fetch(delivery, token), tmp_path)
    changes = rows_in(fetch(delivery, token, "changes"), tmp_path)
    assert [(each["CHANGE"], each["FULL_ADDRESS"]) for each in changes] == [("added", "1750 PINTO CLIFF RD")]
    assert "Fetched The vendor" in page.open("/regions/capcog/deliveries/").text
    assert len(portal.mail(portal.cast.call_taker, "Your map data for March")) == 1
    own = Browser(portal.cast.call_taker).open(portal.march.get_absolute_url()).text
    assert own.index("Your delivery") < own.index("Downloads")

    publishing.go_back(Release.objects.get(pk=portal.first_release.pk), portal.staff, "CAD trouble.", at("03-12 09:00"))
    work()
    told = verifier.verify(*receiver.heard[-1])
    assert (told["type"], told["data"]["release"], told["data"]["reason"]) == (
        "release.reinstated",
        "capcog-2025-02",
        "CAD trouble.",
    )
    assert len(rows_in(fetch(delivery, token), tmp_path)) == len(march) - 1


def test_a_token_fetches_one_delivery_and_nothing_else(portal):
    page = set_up(portal, profile="nena-v3")
    token = re.search(r'id="token">(\w+)', page.press("Make a vendor’s token").html)[1]
    set_up(portal, name="Other", profile="iowa")
    set_up(portal, name="Public", profile="georgia", is_public="on", format_="shp", crs="2277")
    work()
    own, other, public = Delivery.objects.all()
    tries = [(own, token), (own, ""), (other, token), (public, "")]
    assert [fetch(*each).status_code for each in tries] == [200, 401, 401, 200]
    assert fetch(own, token, "rows").status_code == 404
    assert Client().get("/api/v1/releases/", HTTP_AUTHORIZATION=f"Token {token}").status_code == 401
    names = zipfile.ZipFile(public.packages.get(release__is_current=True).data).namelist()
    assert [each for each in names if each.endswith(".shp.xml")] and not [
        each for each in names if "ali" in each.lower().split("/")[-1][:3]
    ]
    page.press("Revoke the token")
    assert fetch(own, token).status_code == 401


def test_an_area_with_a_margin_and_a_delivery_that_fails(portal, tmp_path):
    name = (
        Browser(portal.staff)
        .open("/regions/capcog/deliveries/")
        .html.split('name="boundary"')[1]
        .split('value="')[2]
        .split('"')[0]
    )
    for miles in (0, 20):
        set_up(portal, name=f"{miles} miles", profile="nena-v2", boundary=unescape(name), margin_miles=miles)
    set_up(portal, name="Hays", profile="nena-v2", counties=portal.cast.neighbour.pk)
    work()
    near, far, failed = Package.objects.filter(release=portal.march).order_by("delivery__name")
    assert 0 < near.features["SiteStructureAddressPoint"] < far.features["SiteStructureAddressPoint"]
    assert (
        "This delivery is for Hays County, but the release has no data"
        in portal.mail(portal.staff, "could not be built")[0]
    )
    publishing.publish(Release.objects.get(pk=portal.march.pk), portal.staff, at("03-11 10:00"))
    assert (failed.status, fetch(failed.delivery, "").status_code) == ("failed", 401)


def test_a_private_address_needs_the_operators_leave_each_time(portal, receiver, settings):
    set_up(portal, profile="nena-v2")
    page, given = (
        Browser(User.objects.create_superuser("root")).open("/webhooks/"),
        {"delivery": Delivery.objects.get().pk},
    )
    assert "is a private address" in page.press("Register a webhook", url=receiver.url, **given).text
    settings.WEBHOOKS_TO_PRIVATE_ADDRESSES = True
    page.press("Register a webhook", url=receiver.url, **given)
    settings.WEBHOOKS_TO_PRIVATE_ADDRESSES = False
    for days in range(len(webhooks.WAITS) + 2):
        work(later=timedelta(days=2 * days))
    assert (receiver.heard, Call.objects.get().tries) == ([], len(webhooks.WAITS) + 1)
    assert len(portal.mail(portal.staff, "could not be reached")) == 1


@pytest.mark.parametrize("key", ["nena_gpkg", "nena3_gpkg"])
def test_the_nena_copies_keep_nenas_lists_and_say_that_dates_are_in_utc(portal, tmp_path, key):
    path = downloaded(portal.march, key, tmp_path)
    name = next(name for name, shape in pyogrio.list_layers(path) if "Line" in shape)
    roads = pyogrio.read_arrow(path, layer=name, datetime_as_string=True)[1].to_pylist()
    values = {value for each in roads for value in each.values() if isinstance(value, str)}
    assert {"Service Drive", "Walkway/Pedestrian Trail", "Bike Path or Trail", "Blanco County"} <= values
    assert roads[0]["DateUpdate"].endswith("Z")
    noted = {re.search(r", (\w+): .* (?:is|are) (.*)", each).groups() for each in portal.march.notes if "copy" in each}
    assert noted == {(name, "required, and empty.") for name in ("AVcard_URI", "DiscrpAgID", "NGUID")}

"""The history in 1.1.0/backup.zip.xz, which commit 0ce3475 made by running `play` and then `ng911qc backup`.

Blanco sends the same file as in history.py, has an exception approved for each finding, and invoices the quarter.
Hays has a version 2 mapping. The gate stops its March points, which staff accept before they reopen the month. In April
it tries a file with faults, decides on the fixes, and asks for telephone records to be changed.
"""

import tempfile
from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path

import time_machine
from django.core.files import File
from django.core.files.base import ContentFile

from qc.profiles import load_profile
from qc.synthetic import generate, to_lonlat
from submissions.ali import requests, sorting, workbook
from submissions.ali.records import Extract
from submissions.discrepancies import filing, handling
from submissions.duties import services as duties
from submissions.exports import services as exports
from submissions.fixes import review
from submissions.fixes.models import Fix
from submissions.locator.parsing import Spot
from submissions.mappings import services as mappings
from submissions.pipeline import proving
from submissions.releases import services as releases
from submissions.reports.performance import services as performance
from submissions.reports.quarterly import payment
from submissions.reports.quarterly import services as quarterly
from submissions.reports.quarterly.state import quarter_for
from submissions.results import exceptions
from submissions.results.models import Finding
from submissions.windows import acceptance, extracts
from submissions.windows import services as windows
from tests import months
from tests.compatibility.history import MAPPING, MARCH, blanco
from tests.fixtures.accounts import make_cast
from tests.fixtures.clock import austin
from tests.fixtures.uploads import check_files
from tests.releases.releasing import build

JANUARY, FEBRUARY = date(2025, 1, 1), date(2025, 2, 1)
HAYS_MAPPING = """version = 2

[ssap]
layer = "AddressPoints"

[ssap.fields]
MSAGComm = "TOWN"
ESN = { from = "ZONE", digits = 5 }
"""


def at(text):
    return austin(f"2025-{text}")


def hays(*edits):
    county = generate("hays", load_profile("capcog-v2"), points=150)
    for edit in edits:
        edit(county)
    spec, own_names = county.profile.layers["ssap"], {"community": "TOWN", "esn": "ZONE"}
    fields = tuple(replace(each, name=own_names.get(each.key, each.name)) for each in spec.fields)
    county.profile = replace(county.profile, layers={**county.profile.layers, "ssap": replace(spec, fields=fields)})
    return county.write(Path(tempfile.mkdtemp()))


def add_faults(county):
    roads, points, records = (county.layers[key] for key in ("rcl", "ssap", "ali"))
    for road in list(roads)[:3]:
        road["parity_r"] = "O"
    for point in list(points)[:4]:
        point["esn"] = "00299"
    points[9]["community"] += " "
    for record in list(records)[10::20]:
        record["esn"] = "00298"


def send_blanco(cast):
    files = blanco().write(Path(tempfile.mkdtemp()))
    mappings.save(cast.agency, MAPPING, cast.coordinator, now=at("02-26 09:00"))
    with files.ali.open("rb") as records:
        extracts.post_extract(cast.agency, cast.staff, File(records, "extract.csv"), MARCH, at("02-25 10:00"))
    upload = check_files(cast.agency, files, cast.coordinator, now=at("02-26 10:00"))
    findings = Finding.objects.of(upload)
    asked = exceptions.request_exceptions(upload, findings, cast.coordinator, "As built.", at("02-26 10:30"))
    exceptions.approve(asked, cast.staff, "Seen on the imagery.", now=at("02-26 11:00"))
    assert windows.submit(upload, cast.coordinator, at("02-26 12:00")).passed

    spot = Spot(*to_lonlat(files.county.layers["ssap"][30]["geom"]).coords[0])
    filing.file(cast.call_taker, "wrong-location", "It is at the gate.", spot=spot, now=at("03-04 02:00"))
    report = filing.file(cast.call_taker, "wrong-ali", agency=cast.agency, address="12 Elm Road", now=at("03-04 03:00"))
    handling.resolve(report, cast.coordinator, "referred", "The map is right.", now=at("03-05 09:00"))


def send_hays(cast):
    agency, user = cast.neighbour, cast.neighbour_coordinator
    mappings.save(agency, HAYS_MAPPING, user, now=at("02-03 08:00"))
    check_files(agency, hays(), user, now=at("02-03 09:00"), submit=True)
    march = check_files(agency, hays(months.thin_points), user, now=at("03-03 09:00"), submit=True)
    assert march.findings.filter(check_id="layer-harm", layer="ssap").exists()
    acceptance.accept(march.versions.get(layer="ssap"), cast.staff, "A flood buyout.", at("03-10 09:00"))
    windows.reopen_month(agency, MARCH, cast.staff, "The buyout was confirmed late.", at("03-10 10:00"))


def close_march(cast):
    closed = at("03-11 10:00")
    report = performance.draft(cast.region, cast.neighbour, MARCH, closed)
    performance.issue(report, cast.staff, closed, queue=False)
    for kind in ("pdf", "xlsx"):
        performance.file_of(report, kind)
    releases.publish(build(cast.region, MARCH, cast.staff, closed), cast.staff, closed)


def do_duties(cast):
    due, now = date(2025, 3, 31), at("03-12 09:00")
    guidance = ContentFile(b"Name each private road.\n", "guidance.txt")
    rule = duties.add(cast.region, cast.staff, due, "List the private roads", needs="file", file=guidance, now=now)
    for agency, user in ((cast.agency, cast.coordinator), (cast.neighbour, cast.neighbour_coordinator)):
        roads = ContentFile(f"The private roads of {agency}\n".encode(), "roads.txt")
        evidence = duties.give(agency, user, rule.key, due, "All of them.", roads, at("03-20 09:00"))
    duties.confirm(evidence, cast.staff, at("03-21 09:00"))


def invoice(cast):
    payment.set_amount(cast.agency, cast.staff, JANUARY, Decimal("6250.00"))
    quarter = quarter_for(cast.agency, JANUARY, at("04-02 09:00"))
    said = {"explanation": "Our one GIS post was vacant.", "action": "A second person is trained."}
    explanations = {f"2025-0{month}": said for month in (1, 2, 3)}
    backups = [at(f"0{month}-26 17:00") for month in (1, 2, 3)]
    quarterly.write(quarter, backups=backups, explanations=explanations, boundary_work="Agreed on two snap points.")
    quarterly.submit(quarter, cast.coordinator)
    quarterly.record_invoice(quarter, cast.coordinator, "911-2025-01", Decimal("2083.33"))
    quarterly.decide(quarter_for(cast.agency, JANUARY, at("04-03 09:00")), cast.staff, accepted=True)


def review_fixes(cast):
    agency, user, now = cast.neighbour, cast.neighbour_coordinator, at("04-14 10:00")
    upload = check_files(agency, hays(months.thin_points, add_faults), user, now=at("04-14 09:00"))
    proving.ensure(upload)
    fixes = Fix.objects.of(upload)
    for layer in ("rcl", "ssap"):
        accepted, rejected, *others = fixes.filter(layer=layer, state="undecided")
        review.decide(upload, fixes.filter(pk=accepted.pk), "accept", user, now=now)
        review.decide(upload, fixes.filter(pk=rejected.pk), "reject", user, now=now)
    review.decide(upload, fixes.filter(pk=others[0].pk), "accept", user, {"ESN": "00777"}, now)
    exports.build(exports.ask_for(upload, user, "corrected", "gdb", {}, now).pk)

    sent, *later = [each for each in sorting.mismatches(Extract.latest(agency)) if each.whose == "record" and each.new]
    requests.approve_mismatch(agency, user, sent.key, now=now)
    workbook.download(agency, user, now)
    requests.mark_sent(agency, user, now)
    requests.approve_mismatch(agency, user, later[0].key, now=at("04-14 11:00"))


def play():
    with time_machine.travel(at("01-15 09:00")):
        cast = make_cast()
        windows.set_first_month(cast.agency, MARCH)
        windows.set_first_month(cast.neighbour, FEBRUARY)
    for step in (send_hays, send_blanco, close_march, do_duties, invoice, review_fixes):
        step(cast)

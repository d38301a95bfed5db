"""Only the right fix is called published, and it always is. NG911QC_SEED draws other streets."""

import os
import random
from itertools import product
from types import SimpleNamespace

import pytest
import time_machine

from portal.mail.models import Message
from submissions.discrepancies import filing, following, handling
from submissions.discrepancies.models import Discrepancy
from submissions.grading import acceptance
from submissions.pipeline import publishing
from tests.checks.drawing import county_of
from tests.discrepancies import faults
from tests.fixtures.accounts import make_cast, signed_in_client
from tests.fixtures.uploads import check_files
from tests.forms import Browser
from tests.releases.releasing import build
from tests.windows.portal import FEBRUARY, MARCH, at

pytestmark = pytest.mark.django_db
SEED = int(os.environ.get("NG911QC_SEED", 1))
CASES = list(product(faults.FAULTS, ("fix", "edit nearby", "nothing")))


def street_of(number, fault):
    street = faults.Street(number, random.Random(f"{SEED} {number}"))
    if fault is faults.no_unit:
        street.scene.point("unit", street.number, (street.house[0] + 3, street.house[1]), unit="APT 2")
    return street


def accept(cast, streets, file, when):
    county, _ = county_of([each.scene for each in streets])
    upload = check_files(
        cast.agency, county.write_dataset(file, crs="EPSG:32614"), now=at(f"{when} 09:00"), submit=True
    )
    for version in upload.versions.filter(acceptances=None):
        acceptance.accept(version, cast.staff, "As drawn.", at(f"{when} 10:00"))
    return upload


def publish(cast, month, when):
    release = build(cast.region, month, cast.staff, at(when))
    publishing.publish(release, cast.staff, at(when), override="As drawn.")
    return release


@pytest.fixture(scope="module")
def world(module_db, tmp_path_factory):
    cast, folder, chance = make_cast(), tmp_path_factory.mktemp("faults"), random.Random(SEED)
    before, after, entered = [], [], []
    for number, (fault, answer) in enumerate(CASES, 1):
        before.append(street_of(number, fault))
        after.append(street_of(number, fault))
        entered += [(fault, answer, before[-1], way) for way in fault(before[-1])]
        if answer != "fix":
            fault(after[-1])
        if answer == "edit nearby":
            faults.edit_nearby(after[-1])
    old = accept(cast, before, folder / "before.gpkg", "02-03")
    first = publish(cast, FEBRUARY, "02-11 09:00")
    reports, client = [], signed_in_client(cast.call_taker)
    with time_machine.travel(at("02-20 09:00")):
        for fault, answer, street, way in entered:
            pin = street.pin(way["spot"], chance) if way["spot"] else ""
            assert client.post("/discrepancies/new/", way | {"spot": pin}).status_code == 302
            report = Discrepancy.objects.latest("id")
            reports.append(SimpleNamespace(pk=report.pk, fault=fault, answer=answer, way=way))
    Discrepancy.objects.update(status="resolved", resolution="corrected", resolved_at=at("02-21 09:00"))
    accept(cast, after, folder / "after.gpkg", "03-03")
    fixed = before[0]
    late = filing.file(cast.call_taker, "missing-address", address=fixed.addresses[1], now=at("03-04 09:00"))
    handling.resolve(late, cast.coordinator, "corrected", now=at("03-04 10:00"))
    old.received_at = at("03-05 09:00")  # As a later trial of the old file.
    following.follow_upload(old, old.received_at)
    second = publish(cast, MARCH, "03-11 09:00")
    return SimpleNamespace(cast=cast, reports=reports, late=late, first=first, second=second)


def published():
    return set(Discrepancy.objects.exclude(published_at=None).values_list("pk", flat=True))


def misjudged(reports):
    told = published()
    return [
        (each.fault.__name__, each.answer, each.way) for each in reports if (each.pk in told) != (each.answer == "fix")
    ]


def one(world, fault, answer, **way):
    alike = (each for each in world.reports if (each.fault, each.answer) == (fault, answer))
    return Discrepancy.objects.get(pk=next(each.pk for each in alike if way.items() <= each.way.items()))


def test_only_the_right_fix_is_called_published_and_it_always_is(world):
    assert misjudged(world.reports) == []
    assert Message.objects.filter(subject__contains="The fix is published").count() == len(published()) > 50


def test_a_fix_that_was_accepted_before_the_report_is_told_when_it_is_released(world):
    assert Discrepancy.objects.get(pk=world.late.pk).published_at == at("03-11 09:00")


def test_a_later_trial_of_the_old_file_leaves_the_evidence(world):
    assert "is on the map" in one(world, faults.no_road, "fix", spot=None).changes[0][2]


def test_the_place_is_tested_by_the_reports_own_call(world):
    def tested(answer):
        page = Browser(world.cast.call_taker).open(one(world, faults.no_road, answer, spot=None).get_absolute_url())
        return page.open(page.link("Test the place")).text

    assert "This release has the fix" in tested("fix") and "Not valid" not in tested("fix")
    assert "This release does not have the fix" in tested("edit nearby")


def test_a_report_that_an_earlier_release_stored_is_followed_too(world):
    some = [each for each in world.reports if not each.way.get("right_responder")][::3]
    stored = Discrepancy.objects.filter(pk__in=[each.pk for each in some])
    stored.update(asked=None, service="", description="The wrong fire truck came.", published_at=None)
    for report in stored:
        following.follow_release(world.second, at("03-12 09:00"), only=report)
    assert misjudged(some) == []


def test_an_address_that_the_call_takers_release_had_is_never_called_fixed(world):
    address = Discrepancy.objects.get(pk=world.late.pk).address
    report = filing.file(world.cast.call_taker, "missing-address", address=address, now=at("03-12 09:00"))
    handling.resolve(report, world.cast.coordinator, "corrected", now=at("03-12 10:00"))
    assert report.published_at is None


def test_a_call_taker_tests_the_release_in_use_and_going_back_takes_each_word_back(world):
    publishing.go_back(type(world.first).objects.get(pk=world.first.pk), world.cast.staff, "CAD.", at("03-12 09:00"))
    assert published() == set()
    road = one(world, faults.no_road, "fix", spot=None).address
    hers, accepted = (
        Browser(world.cast.call_taker).open(f"/test-call/?q={road}{more}") for more in ("", "&accepted=1")
    )
    assert "Not valid: check the street" in hers.text and "The road is on the map" in accepted.text

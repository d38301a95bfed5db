"""The results page leads with one next step, and that step is the cause and not one of its effects."""

import re

import pytest
from django.utils.html import strip_tags

from frontend.results.advice import advice
from submissions.results.standings import standings
from tests import months
from tests.fixtures.accounts import make_cast, signed_in_client
from tests.windows.portal import Portal

pytestmark = pytest.mark.django_db


@pytest.fixture(scope="module")
def portal(module_db, county_files):
    portal = Portal(make_cast(), county_files)
    portal.good = portal.send("02-03 09:00")
    portal.neighbors = portal.trial("03-01 09:00", slug="hays", layers=("rcl", "ssap"))
    portal.cut_short = portal.trial("03-01 10:00", months.cut_points_to_a_third)
    return portal


def above_the_table(portal, upload):
    page = signed_in_client(portal.cast.coordinator).get(f"/uploads/{upload.pk}/results/").text
    return page[page.index('class="verdict') : page.index("Each layer against its standard")]


def next_step(html):
    (step,) = re.findall(r"Next:(.*)", strip_tags(html))
    return step


def test_another_countys_file_is_called_that_and_its_other_faults_come_after_the_table(portal):
    top = above_the_table(portal, portal.neighbors)
    assert "Make sure that you sent the right file" in next_step(top)
    assert "does not cover" not in top and 'class="notice' not in top


def test_a_layer_that_was_cut_short_is_to_be_exported_again(portal):
    step = next_step(above_the_table(portal, portal.cut_short))
    assert step.strip().startswith("Address points has far fewer features")


def test_fields_that_were_not_found_come_before_the_loss_that_they_cause(portal):
    summary = portal.cut_short.summary
    told = advice(portal.cut_short, summary, list(standings(summary).values()), [], lacks_fields=True, can_edit=True)
    assert told.next_step.changes_mapping
    assert "far fewer features" in told.others[0].text


def test_a_file_that_passes_has_no_step_but_its_submission(portal):
    assert "Next:" not in above_the_table(portal, portal.good)

"""A new state's deadlines, payment and name come from its profile file, with no change to the code."""

import shutil
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.base import ContentFile

from qc.addresses.vocabulary import state_of
from qc.profiles import from_snapshot, load_profile, loader, to_snapshot
from submissions.calendar import participation
from submissions.discrepancies import filing
from submissions.grading.layers import layer_labels
from submissions.reports.quarterly import payment
from submissions.reports.quarterly.contents import document_of
from submissions.reports.quarterly.figures import figures_of
from submissions.reports.quarterly.state import quarter_for
from submissions.windows.extracts import post_extract
from tests.fixtures.clock import austin

JANUARY = date(2025, 1, 1)
KANSAS = """
extends = "nena-v2"
state_names = { Kansas = "KS" }
paid_layers = ["rcl", "ssap", "psap"]

[deadlines]
discrepancy_business_days = 10
acknowledge_business_days = 2
ali_fetch_days = 14
cutoff_days = 45
payment_days = 60
"""


@pytest.fixture
def kansas(tmp_path, monkeypatch):
    standards = shutil.copytree(loader.STANDARDS, tmp_path / "standards")
    (standards / "kansas.toml").write_text(KANSAS)
    monkeypatch.setattr(loader, "STANDARDS", standards)
    loader.state_names.cache_clear()
    yield
    loader.state_names.cache_clear()


@pytest.fixture
def county(kansas, cast):
    cast.region.profile = "kansas"
    cast.region.save()
    participation.set_first_month(cast.agency, JANUARY)
    return cast.agency


def test_the_parser_knows_the_state_by_name(kansas):
    assert [state_of(word) for word in ("Kansas", "Texas", "Iowa", "Georgia", "Ohio")] == ["KS", "TX", "IA", "GA", ""]


def test_its_deadlines_are_the_ones_that_run(county, cast):
    monday = austin("2025-03-03 09:00")
    report = filing.file(cast.call_taker, "other", "x", agency=county, urgency="urgent", now=monday)
    extract = post_extract(county, cast.staff, ContentFile(b"x", "ali.csv"), now=monday)
    quarter = quarter_for(county, JANUARY, monday)
    quarter.report.invoiced_on = date(2025, 4, 1)
    moments = (report.acknowledge_by, report.due_at, extract.due_at, quarter.cutoff_at)
    assert [f"{quarter.ledger.calendar.day_of(each):%m-%d}" for each in moments] == ["03-05", "03-17", "03-17", "05-15"]
    assert quarter.report.payment_due == date(2025, 5, 31)


def test_three_paid_layers_give_ninths(county, cast):
    payment.set_amount(county, cast.staff, JANUARY, Decimal("900.00"))
    quarter = quarter_for(county, JANUARY, austin("2025-04-02"))
    figures = figures_of(quarter)
    assert [line["share"] for line in figures["payment"]["lines"]] == ["100.00"] * 9
    label, earned = document_of(quarter, figures).stats[0]
    assert (label, earned.text) == ("Ninths earned", "0 of 9")


def test_a_snapshot_that_has_no_terms_gets_those_that_applied_to_it():
    profile = load_profile("capcog-v2")
    snapshot = to_snapshot(profile)
    for newer in ("deadlines", "paid_layers", "state_names"):
        del snapshot[newer]
    read = from_snapshot(snapshot)
    assert (read.deadlines, read.paid_layers) == (profile.deadlines, profile.paid_layers)


def test_a_layer_that_the_new_standard_lacks_is_still_named_in_words():
    assert layer_labels(load_profile("nena-v2"), ["rcl", "esz"]) == ["Road centerlines", "Emergency service zones"]

"""Random histories of uploads and decisions, after each step of which the portal's word must hold.

The files are checked once, against February. A step hands one in at the history's own time, and each history is
rolled back. What is wrong with a file is known from how it was made, and not from what the portal says of it.
A failing history is shrunk. `NG911QC_HISTORIES=50` plays more of them.
"""

import os
from contextlib import suppress
from datetime import date, time, timedelta
from decimal import Decimal
from functools import partial

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Exists, OuterRef
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from portal.mail.models import Message
from submissions.calendar import editing
from submissions.calendar.extensions import grant_extension
from submissions.calendar.months import months_between
from submissions.decisions import trying, undoing
from submissions.decisions.models import Decision
from submissions.decisions.subjects import CALENDAR, Subject
from submissions.grading import acceptance, returning, submitting
from submissions.grading.standing import Ledger
from submissions.grading.verdicts import month_verdict
from submissions.pipeline import publishing
from submissions.releases import services as releases
from submissions.releases.models import Release
from submissions.reports.quarterly import services as quarterly
from submissions.reports.quarterly.payment import set_amount
from submissions.reports.quarterly.state import quarter_for
from submissions.results import exceptions
from submissions.results.models import Feature, Finding
from submissions.uploads.models import Upload
from tests import months
from tests.fixtures.accounts import make_cast
from tests.grading.paper import JANUARY
from tests.releases.releasing import build
from tests.windows.portal import APRIL, FEBRUARY, Portal, at

# By name: the edits, the layers that an exception can fix, and those that nothing but staff's acceptance can.
FILES = {
    "good": ((), set(), set()),
    "renamed": ((months.rename_street,), set(), set()),
    "twins": ((months.duplicate_addresses,), {"ssap"}, set()),
    "thin": ((months.thin_points,), {"ssap"}, set()),
    "no roads": ((months.add_points_out_of_range, lambda county: months.drop(county, "rcl")), set(), {"rcl", "ssap"}),
    "some ranges": ((partial(months.zero_ranges, every=5),), {"rcl", "ssap"}, set()),
    "one district": ((partial(months.select_one_polygon, layers=["fire"]),), {"fire"}, set()),
}
LAYERS = ("rcl", "ssap", "fire")


AMOUNT = Decimal(600)
WAYS = ("at once", "at once", "tried first", "taken back", "left open", "by two people")


class History(RuleBasedStateMachine):
    def __init__(self, portal, pool, first):
        super().__init__()
        self.transaction = transaction.atomic()
        self.transaction.__enter__()
        self.portal, self.agency, self.staff, self.pool = portal, portal.agency, portal.staff, pool
        self.region, self.county = portal.agency.region, Subject.of(portal.agency)
        self.now, self.sent, self.draft, self.open_form = at("03-01 09:00"), {}, None, None
        self.results, self.decided, self.has_undone = {}, set(), False
        self.upload(first, way="at once")

    def teardown(self):
        transaction.set_rollback(True)
        self.transaction.__exit__(None, None, None)

    def tick(self):
        self.now += timedelta(minutes=5)
        return self.now

    def latest(self):
        return self.agency.monthly_submissions.last()

    def quarter(self):
        return quarter_for(self.agency, JANUARY, self.now)

    def state(self):
        """All that a decision followed by its undo must leave as it was."""
        grades = self.agency.monthly_submissions.values_list(
            "pk", "states", "passed", "failing", "withheld", "returned_at"
        )
        quarter = self.quarter()
        return (
            [(each.window.closes_at, each.window.correction_closes_at, each.result) for each in self.standings()],
            list(grades),
            acceptance.accepted_versions(self.agency),
            (quarter.status, quarter.bill()),
            set(self.agency.exceptions.in_force(self.now)),
        )

    def decide(self, way, subject, perform, about=()):
        """Makes a decision in one of the ways that people do. `about` are the months that it may change."""

        def make():
            perform()
            self.decided |= set(about)

        self.tick()
        with suppress(ValidationError):
            if way == "at once":
                return make()
            before, mail = self.state(), Message.objects.count()
            shown = trying.attempt(subject, perform, trying.as_opened(subject), trying.always)
            assert (self.state(), Message.objects.count()) == (before, mail), "Trying it has changed something."
            if way == "left open":
                self.open_form = subject, make, shown
                return None
            done = trying.attempt(subject, make, shown.as_seen)
            assert done.is_kept and done.effects == shown.effects
            assert done.effects or self.state()[2:4] == before[2:4], "It changed what is used or paid, unsaid."
            if way == "by two people" and done.decisions:
                with pytest.raises(trying.OutOfDate):
                    trying.attempt(subject, perform, shown.as_seen)
            elif way == "taken back" and done.decisions:
                self.must_take_back(done.decisions[0])
                assert self.state() == before
        return None

    def must_take_back(self, decision):
        try:
            undoing.take_back(decision, self.staff, "A slip.", self.now + timedelta(minutes=1))
        except ValidationError as refusal:
            raise AssertionError(f"The last decision cannot be taken back: {refusal}") from None

    @precondition(lambda self: self.open_form)
    @rule()
    def press_a_form_that_was_left_open(self):
        (subject, make, shown), self.open_form = self.open_form, None
        before = self.state()
        with suppress(ValidationError):
            done = trying.attempt(subject, make, shown.as_seen)
            if done.is_kept:
                assert done.effects == shown.effects
                return
        assert self.state() == before

    @rule(back=st.integers(0, 3))
    def take_back_an_earlier_decision(self, back):
        undoable = Decision.objects.standing().filter(made_at__gt=at("03-01 09:11"), way_back__in=["staff", "county"])
        for decision in undoable[back : back + 1]:
            with suppress(ValidationError):
                undoing.take_back(decision, self.staff, "A slip.", self.tick())
                self.decided |= {date.fromisoformat(each) for each in Decision.objects.first().months}
                self.has_undone = True

    @rule(name=st.sampled_from(list(FILES)), way=st.sampled_from(WAYS))
    def upload(self, name, way):
        if name not in self.sent:
            Upload.objects.filter(pk=self.pool[name]).update(received_at=self.tick(), finished_at=self.now)
            self.sent[name] = Upload.objects.get(pk=self.pool[name])
        upload = self.sent[name]
        # A file that arrived in time may be submitted until the end of the next business day.
        arrived_for = Ledger([self.agency], self.now).working_month(self.agency, upload.received_at)
        self.decide(way, self.county, lambda: submitting.submit(upload, None, self.now), [arrived_for])

    @rule()
    def go_on_to_the_close_or_the_next_window(self):
        ledger = Ledger([self.agency], self.now)
        window = ledger.window(self.agency, ledger.working_month(self.agency))
        self.now = (window.opens_at if self.now < window.opens_at else window.correction_closes_at) + timedelta(hours=9)

    @rule()
    def ask_for_exceptions(self):
        upload = self.latest().upload
        with suppress(ValidationError):
            findings = Finding.objects.of(upload, self.now).filter(layer__in=LAYERS)
            exceptions.request_exceptions(upload, findings, self.staff, "It is right.", self.tick())

    @precondition(lambda self: self.agency.exceptions.filter(withdrawn_at=None).exists())
    @rule(way=st.sampled_from(WAYS))
    def approve_or_withdraw(self, way):
        first = self.agency.exceptions.filter(withdrawn_at=None).earliest("id")
        asked = self.agency.exceptions.filter(batch=first.batch)
        act = exceptions.withdraw if first.decided_at else exceptions.approve
        # One that was asked for in time, and is decided late, is a decision about its month.
        decided_at = first.decided_at or self.now
        about = [each.month for each in self.standings() if first.requested_at <= each.settled_at < decided_at]
        subject = exceptions.subject_of(self.agency, first.batch)
        self.decide(way, subject, lambda: act(asked, self.staff, "So.", now=self.now), about)

    @rule(layer=st.sampled_from(LAYERS), goes_back=st.booleans(), way=st.sampled_from(WAYS))
    def accept_a_layer(self, layer, goes_back, way):
        upload = self.portal.february if goes_back else self.latest().upload
        for version in upload.versions.filter(layer=layer):
            self.decide(
                way, self.county, lambda version=version: acceptance.accept(version, self.staff, "So.", self.now)
            )

    @rule(layer=st.sampled_from(LAYERS), way=st.sampled_from(WAYS))
    def send_back(self, layer, way):
        latest = self.latest()
        self.decide(
            way,
            self.county,
            lambda: returning.return_submission(latest, self.staff, "No.", [layer], self.now),
            [latest.month],
        )

    @precondition(lambda self: self.latest().month in self.results)
    @rule(way=st.sampled_from(WAYS))
    def reopen(self, way):
        month = self.latest().month
        self.decide(
            way, self.county, lambda: returning.reopen_month(self.agency, month, self.staff, "So.", self.now), [month]
        )

    @rule(day=st.integers(2, 14), way=st.sampled_from(WAYS))
    def extend(self, day, way):
        month = self.standings()[-1].month
        closes = month.replace(day=day)
        self.decide(
            way,
            self.county,
            lambda: grant_extension(self.agency, month, self.staff, "Ice.", closes, now=self.now),
            [month],
        )

    @rule(kind=st.sampled_from(["closing", "holiday", "dates"]), number=st.integers(1, 9), way=st.sampled_from(WAYS))
    def edit_the_calendar(self, kind, number, way):
        by, month = (self.region, self.staff), self.standings()[-1].month
        day = month.replace(day=number)
        edits = {
            "closing": lambda: editing.set_close_of_business(*by, time(2 * number), self.now),
            "holiday": lambda: editing.set_holiday(*by, day, "Ice day", self.now),
            "dates": lambda: editing.set_dates(
                *by, month, dict.fromkeys(["closes", "correction_closes"], day), self.now
            ),
        }
        self.decide(way, Subject(self.region, CALENDAR), edits[kind], [month] if kind == "dates" else [])

    @precondition(lambda self: self.now > at("04-01"))
    @rule(way=st.sampled_from(WAYS))
    def take_the_quarter_a_step_further(self, way):
        quarter = self.quarter()
        if quarter.report.with_county:
            explained = {f"2025-0{month}": {"explanation": "So.", "action": "So."} for month in (1, 2, 3)}
            quarterly.write(quarter, explanations=explained)
            with suppress(ValidationError):
                quarterly.submit(quarter, self.staff)
                quarterly.record_invoice(quarter, self.staff, "A-1", AMOUNT)

        def step():
            quarter = self.quarter()
            if quarter.status != "accepted":
                quarterly.decide(quarter, self.staff, accepted=True)
            elif not quarter.report.paid_on:
                quarterly.record_payment(quarter, self.staff, quarter.bill().due, quarter.report.invoiced_on or JANUARY)
            else:
                quarterly.reopen(quarter, self.staff, "Look again.")

        self.decide(way, quarter.subject, step)

    @precondition(
        lambda self: not self.draft and self.agency.acceptances.exclude(reason="", withdrawn_at=None).exists()
    )
    @rule()
    def build_a_draft(self):
        self.draft = build(self.region, releases.month_in_hand(self.region, self.now), self.staff, self.tick())

    @precondition(lambda self: self.draft)
    @rule(override=st.sampled_from(["", "", "It must go out."]))
    def publish(self, override):
        draft, self.draft = self.draft, None
        with suppress(ValidationError):
            publishing.publish(draft, self.staff, self.tick(), override=override)
            versions = draft.layers.values("version")
            accepted = self.agency.acceptances.in_force().filter(version__in=versions).values("version").distinct()
            assert override or len(accepted) == len(versions), "It holds a layer that is no longer accepted."

    @invariant()
    def no_release_loses_a_county_or_a_responder_without_a_decision(self):
        release = Release.objects.current(self.agency.region)
        if release.previous and not release.override:
            layers = {each.layer: each for each in release.layers.filter(agency=self.agency)}
            earlier = release.previous.layers.get(agency=self.agency, layer="ssap")
            assert layers["ssap"].features >= 0.9 * earlier.features
            districts = Feature.objects.filter(version=layers["fire"].version, geom__intersects=OuterRef("geom"))
            assert not Feature.objects.filter(~Exists(districts), version=layers["ssap"].version).exists()

    @invariant()
    def only_what_passed_or_what_staff_accepted_is_paid(self):
        names = {upload.pk: name for name, upload in self.sent.items()}
        for month in self.standings():
            for layer, used in month.used.items():
                _, faulty, unchecked = FILES[names.get(used.version.upload_id, "good")]
                if not used.reason:
                    assert layer not in unchecked, f"{layer} of {month.month} was not fully checked."
                    assert layer not in faulty or self.is_excused(used, month), f"{layer} of {month.month} is faulty."

    def is_excused(self, used, month):
        """By an exception that was asked for in time, and was not taken back while the month was open."""
        theirs = used.version.upload.findings.filter(layer=used.layer).values("fingerprint")
        asked = self.agency.exceptions.filter(fingerprint__in=theirs, approved=True, requested_at__lte=month.settled_at)
        return asked.exclude(withdrawn_at__lte=month.settled_at).exists()

    @invariant()
    def no_closed_month_changes_without_a_decision_about_it(self):
        ledger, before, self.results = Ledger([self.agency], self.now), self.results, {}
        for month in self.standings():
            if month.is_closed:
                deadlines = month.window.closes_at, month.window.correction_closes_at
                self.results[month.month] = deadlines, month.result, month.graded and month.graded.passed
                assert not month.graded or month_verdict(month.graded, ledger)["passed"] == month.graded.passed
            if month.month in before:
                assert month.month in self.decided or self.results.get(month.month) == before[month.month]
                assert self.has_undone or month.window.closes_at >= before[month.month][0][0], (
                    "A deadline came forward."
                )
        self.decided, self.has_undone = set(), False

    @invariant()
    def each_months_status_and_the_payment_follow_from_what_was_sent(self):
        sixths = 0
        for month in self.standings():
            window, sent = month.window, self.agency.monthly_submissions.filter(month=month.month)
            in_time = sent.filter(counts_at__lte=window.correction_closes_at)
            if not in_time:
                allowed = {"missed"} if self.now > window.closes_at else {"due", "not_open"}
            elif in_time.last().returned_at:
                allowed = {"returned"}
            else:
                allowed = {"on_time", "corrected"} if sent.filter(counts_at__lte=window.closes_at) else {"late"}
                allowed |= {"returned"} if month.unaccepted and in_time.exclude(returned_at=None) else set()
            assert month.status in allowed
            assert {each.submission for each in month.used.values()} <= set(in_time)
            assert len(month.used) == len(month.result.paid)
            sixths += len(month.used.keys() & {"rcl", "ssap"}) if month.month < APRIL else 0
        assert self.quarter().bill().payable == AMOUNT * sixths / 6

    def standings(self):
        ledger = Ledger([self.agency], self.now)
        return ledger.standings(months_between(FEBRUARY, ledger.calendar.last_opened(self.now)))[self.agency]


@pytest.fixture(scope="module")
def checked(module_db, county_files):
    portal = Portal(make_cast(), county_files).with_february()
    set_amount(portal.agency, portal.staff, JANUARY, AMOUNT, at("02-12"))
    trials = {name: portal.trial("02-28 09:00", *edits, ali=None, msag=None) for name, (edits, *_) in FILES.items()}
    return portal, {name: upload.pk for name, upload in trials.items()}


@pytest.mark.django_db
@pytest.mark.parametrize("first", list(FILES)[2:])
def test_the_portals_word_holds(checked, first):
    limits = settings(
        max_examples=int(os.environ.get("NG911QC_HISTORIES", 2)),
        stateful_step_count=18,
        deadline=None,
        database=None,
        phases=[Phase.generate, Phase.shrink],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(first)(lambda: History(*checked, first)), settings=limits)

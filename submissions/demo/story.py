"""The demo's history, as scenes in order of time, counted back from the day on which it first starts.

Hays is the model county. Blanco has a month returned and corrected, and a failing trial for the month in hand.
Burnet is late once, misses a month, gets an extension, and has a trial that would lose ranges stopped.
"""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any

from submissions.calendar.months import add_months, quarter_of
from submissions.calendar.windows import RegionCalendar
from submissions.demo import calling, delivering, desk, looking, reporting, submitting
from submissions.demo.counties import MONTHS, Edition
from submissions.demo.stage import Scene
from submissions.discrepancies import handling
from submissions.discrepancies.models import Problem, Resolution, Urgency

# For each county's submissions: the month, the business day counted from the window's last, and the share of mistakes.
SUBMISSIONS = {
    "blanco": [(0, -1, 0.006), (1, 0, 0.006), (2, 0, 0.025), (2, 3, 0.005), (3, -2, 0.004), (4, -1, 0.004),
               (5, -1, 0.003)],
    "hays": [(0, -3, 0.004), (1, -3, 0.003), (2, -2, 0.002), (3, -3, 0.002), (4, -4, 0.001), (5, -3, 0.001),
             (6, -4, 0.001)],
    "burnet": [(0, 0, 0.006), (1, 2, 0.006), (2, -1, 0.005), (4, 2, 0.004), (5, 0, 0.004), (6, -1, 0.003)],
}  # fmt: skip
STOPPED = Edition("burnet", MONTHS - 1, 0.004, lost_ranges=True)
BLANCO_NOW = Edition("blanco", MONTHS, 0.03, border_road=True)


class Story:
    def __init__(self, calendar: RegionCalendar, ends_at: datetime) -> None:
        self.calendar, self.today = calendar, calendar.day_of(ends_at)
        last = self.today.replace(day=1)
        while calendar.window(last).dates.push >= self.today:
            last = add_months(last, -1)
        self.months = [add_months(last, number + 1 - MONTHS) for number in range(MONTHS + 1)]
        self.opening_ends_at = self.on(0, 7, 0)
        """By then each county has accepted data, a report is issued and a release is out."""

        self._written: list[Scene] = []
        self._submissions()
        self._exceptions()
        self._reports()
        self._discrepancies()
        self._duties()
        self.add(self.ago(1, 17), looking.add_meters, county="blanco")
        self.scenes: list[Scene] = []
        for scene in sorted(self._written, key=lambda scene: scene.at):
            if self.scenes and scene.at <= self.scenes[-1].at:  # The time of a scene is also the demo's bookmark.
                scene = replace(scene, at=self.scenes[-1].at + timedelta(minutes=1))
            if scene.at < ends_at - timedelta(minutes=15):
                self.scenes.append(scene)

    def on(self, month: int, business_day: int, hour: float) -> datetime:
        """Day 0 is the last of the month's window. Corrections close on day 4, and the map is updated on day 6."""
        return self._at(self.calendar.window(self.months[month]).dates.closes, business_day, hour)

    def ago(self, business_days: int, hour: float) -> datetime:
        return self._at(self.today, -business_days, hour)

    def _at(self, start: date, business_days: int, hour: float) -> datetime:
        day = self.calendar.rule.add_business_days(start, business_days)
        return datetime.combine(day, time(), self.calendar.region.zone) + timedelta(hours=hour)

    def add(self, at: datetime, act: Callable[..., None], *, atomic: bool = True, **details: Any) -> None:
        self._written.append(Scene(at, partial(act, **details), atomic))

    def _submissions(self) -> None:
        upload = partial(self.add, act=submitting.upload, atomic=False)
        self.add(self.on(0, -10, 9), submitting.enrol, month=self.months[0])
        for turn, (county, submissions) in enumerate(SUBMISSIONS.items()):
            for month, day, mistakes in submissions:
                at = self.on(month, day, 9.2 + 2.4 * turn + 0.35 * month)
                upload(at, edition=Edition(county, month, mistakes), month=self.months[month])

        upload(self.on(STOPPED.month, -1, 15.5), edition=STOPPED, month=self.months[STOPPED.month], submit=False)
        note = "Roads and address points are under 98%. Start with the overlapping ranges and the misspelled road."
        self.add(self.on(2, 1, 9.5), submitting.send_back, county="blanco", month=self.months[2], note=note)
        excuse: dict[str, Any] = {
            "closes": self.on(4, 2, 0).date(),
            "reason": "The county's GIS server is being replaced.",
        }
        self.add(self.on(4, -2, 10.2), submitting.extend, county="burnet", month=self.months[4], **excuse)

        # Whichever day it is, Blanco's newest upload leaves a visitor something to fix.
        in_hand, last_day = self.months[MONTHS], self.on(MONTHS, 0, 8.3)
        if last_day.date() < self.today:
            upload(last_day, edition=BLANCO_NOW, month=in_hand)
        else:
            upload(self.ago(1, 14.6), edition=BLANCO_NOW, month=in_hand, submit=False)

    def _exceptions(self) -> None:
        ask = partial(self.add, act=submitting.ask_for_exception)
        decide = partial(self.add, act=submitting.decide_on_exception)
        reason = "The street ends at a locked gate, two meters short of the junction."
        ask(self.on(0, 1, 10), county="blanco", check="road-dangle", reason=reason)
        decide(self.on(0, 2, 11), county="blanco", approved=True, note="The gate shows on the imagery.")
        reason = "Two dwellings on one lot have always shared this number."
        ask(self.on(2, 1, 14), county="burnet", check="address-duplicate", reason=reason)
        note = "Responders must be able to tell them apart. Give each a unit."
        decide(self.on(2, 2, 9), county="burnet", approved=False, note=note)
        reason = "The street ends at a row of bollards, just short of the junction."
        ask(self.ago(1, 16.1), county="hays", check="road-dangle", reason=reason)

    def _reports(self) -> None:
        self.add(self.on(0, -10, 10), reporting.set_amounts, month=self.months[0])
        comments = {
            2: {"blanco": "Thank you for the quick correction."},
            3: {"burnet": "Please call us about this month."},
        }
        for number, month in enumerate(self.months[:MONTHS]):
            self.add(self.on(number, 5, 10), reporting.issue_reports, month=month, comments=comments.get(number, {}))
            if number in (0, 2, MONTHS - 2):
                self.add(self.on(number, 6, 9), reporting.release, month=month)
            if number and month == quarter_of(month):
                quarter = add_months(month, -3)
                for county in ("hays", "blanco"):
                    self.add(self.on(number, 2, 15), reporting.file_quarterly, county=county, quarter=quarter)
                self.add(self.on(number, 7, 11), reporting.accept_quarterly, county="hays", quarter=quarter)
                if number < 3:
                    self.add(self.on(number, 7, 12), reporting.accept_quarterly, county="blanco", quarter=quarter)
        self.add(self.ago(1, 17), reporting.release, month=self.months[MONTHS - 1], publish=False)
        self.add(self.ago(1, 17.2), delivering.set_up, county="blanco")

    def _duties(self) -> None:
        for month in range(MONTHS):
            self.add(self.on(month, 8, 9), desk.do_duties, county="hays", confirmed=True)
            self.add(self.on(month, 8, 10), desk.do_duties, county="blanco", confirmed=month < MONTHS - 2)
        self.add(self.on(3, 3, 9), desk.announce, kind="user-group", title="", due=self.on(3, 7, 0).date())
        text = "Turn on editor tracking, so that each edit sets the feature's date."
        due = self.ago(-8, 0).date()
        self.add(self.ago(2, 9.5), desk.announce, kind="guidance", title="Editor tracking", text=text, due=due)
        self.add(self.ago(1, 10), desk.do_duties, county="hays", confirmed=False)
        note = "The city council takes up the annexation of 40 acres north of town."
        self.add(self.ago(1, 11), desk.give_notice, county="hays", day=self.ago(-5, 0).date(), note=note)
        self.add(self.on(2, 1, 11), desk.send_requests, county="blanco", most=3)
        self.add(self.on(MONTHS - 1, 3, 11), desk.send_requests, county="blanco", most=1)

    def _discrepancies(self) -> None:
        report, handle = partial(self.add, act=calling.report), partial(self.add, act=calling.handle)
        self.add(self.on(3, -4, 2.3), calling.report_new_house, name="house", county="blanco", month=3)
        handle(self.on(3, -4, 9), name="house", service=handling.acknowledge)
        handle(self.on(3, -1, 10), name="house", service=handling.resolve, resolution=Resolution.CORRECTED)
        said = "The caller's record shows the house next door."
        report(self.on(4, 8, 22), name="ali", county="blanco", problem=Problem.WRONG_ALI, description=said, point=700)
        note = "The map is right. We have asked the telephone company to correct its record."
        handle(self.on(4, 10, 11), name="ali", service=handling.resolve, resolution=Resolution.REFERRED, note=note)
        said = "The bridge here is closed, and units were routed over it."
        report(self.ago(6, 3.5), name="road", county="blanco", problem=Problem.ROAD, description=said, point=1500)
        handle(self.ago(5, 8.5), name="road", service=handling.start)
        said = "The point is at the gate. The house is half a mile up the drive."
        report(
            self.ago(2, 5), name="gate", county="blanco", problem=Problem.WRONG_LOCATION, description=said, point=300
        )
        handle(
            self.ago(1, 9),
            name="gate",
            service=handling.ask,
            note="Is it the house by the creek, or the one on the hill?",
        )
        urgent: dict[str, Any] = {
            "description": "The map recommended the wrong fire department.",
            "urgency": Urgency.URGENT,
        }
        report(self.ago(1, 19), name="fire", county="blanco", problem=Problem.WRONG_RESPONDER, point=2000, **urgent)
        said = "This call came to the city first, and was transferred to us."
        report(self.ago(1, 21), name="route", county="hays", problem=Problem.MISROUTED, description=said, point=900)
        said = "No record was found for a landline, and the caller hung up before giving an address."
        self.add(self.ago(1, 23), calling.report_unplaced, name="nowhere", county="blanco", description=said)

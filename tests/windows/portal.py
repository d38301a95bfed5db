"""A portal in which Blanco's February is accepted and published, with steps to go on from there."""

from contextlib import suppress
from datetime import date

from portal.mail.models import Message
from submissions.calendar import participation
from submissions.grading import acceptance, submitting
from submissions.grading.standing import standing
from submissions.pipeline import publishing
from submissions.reports.quarterly.payment import paid_layers
from submissions.results import exceptions
from submissions.results.models import Finding
from tests.fixtures.clock import austin
from tests.fixtures.uploads import check_files
from tests.releases.releasing import build

FEBRUARY, MARCH, APRIL = (date(2025, month, 1) for month in (2, 3, 4))
"""March's window closes on the 3rd and its corrections on the 7th. April's close on the 1st and the 7th."""


def at(text):
    return austin(f"2025-{text}")


class Portal:
    def __init__(self, cast, shelf):
        self.cast, self.shelf, self.agency, self.staff = cast, shelf, cast.agency, cast.staff
        participation.set_first_month(self.agency, FEBRUARY)

    def with_february(self):
        self.february = self.send("02-03 09:00")
        self.first_release = self.publish(FEBRUARY, "02-11 09:00")
        return self

    def trial(self, when, *edits, slug="blanco", growth=0, layers=None, **options):
        files = self.shelf.edited(slug, self.cast.region.profile, growth, edits, layers and tuple(layers))
        return check_files(self.agency, files.zip if layers else files, self.cast.coordinator, now=at(when), **options)

    def send(self, when, *edits, **options):
        return self.trial(when, *edits, submit=True, **options)

    def submit(self, upload, when):
        return submitting.submit(upload, self.cast.coordinator, at(when))

    def ask(self, upload, when, **which):
        findings = Finding.objects.of(upload, at(when)).filter(severity="critical", **which)
        return exceptions.request_exceptions(upload, findings, self.cast.coordinator, "It is right.", at(when))

    def excuse(self, upload, when, **which):
        asked = self.ask(upload, when, **which)
        exceptions.approve(asked, self.staff, now=at(when))
        return asked

    def draft(self, month, when):
        return build(self.cast.region, month, self.staff, at(when))

    def publish(self, month, when, **options):
        release = self.draft(month, when)
        publishing.publish(release, self.staff, at(when), **options)
        return release

    def in_use(self, layer):
        with suppress(KeyError):
            return acceptance.accepted_versions(self.agency)[layer].upload

    def paid(self, month):
        return standing(self.agency, month, at("12-01")).used.keys() & paid_layers(self.agency.region)

    def mail(self, user, subject):
        return [each.body for each in Message.objects.filter(to=user.email, subject__contains=subject).order_by("id")]

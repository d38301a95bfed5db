"""Has each delivery of a release built, and tells its receivers once it is ready and in use."""

from functools import partial

from django.core.files import File
from django.db import transaction

from portal import jobs
from portal.mail.notify import notify
from portal.tenancy import people
from qc.errors import CannotCheck
from submissions.deliveries import building, webhooks
from submissions.deliveries.models import Delivery, Package
from submissions.releases.models import Release
from submissions.releases.work import Attempt as ReleaseAttempt
from submissions.uploads import files

BUILD = "deliveries.build"


class _Attempt(jobs.Attempt[Package]):
    reasons = ReleaseAttempt.reasons
    refusals = (CannotCheck,)
    storage_errors = ReleaseAttempt.storage_errors

    def send(self) -> None:
        self.send_to("checks", BUILD)

    def tell_of_failure(self) -> None:
        delivery, release = self.job.delivery, self.job.release
        subject = f"The delivery “{delivery}” of the release for {release} could not be built"
        body = f"{self.job.error}\n\nThe release itself and its other deliveries are not affected."
        notify(people.staff(delivery.region), "releases", subject, body, link=delivery.get_absolute_url())


def follow_release(release: Release) -> None:
    """When a draft is built, and when a release goes into use."""
    for delivery in release.region.deliveries.all():
        package, is_new = Package.objects.select_for_update().get_or_create(delivery=delivery, release=release)
        if is_new:
            _Attempt(package).send()
        else:
            _announce(package)


def build_again(delivery: Delivery) -> None:
    """For the release in use and the draft. One that is being built loses its worker's hold."""
    for release in delivery.region.releases.wanted_by_receivers().order_by("pk"):
        _Attempt.queue_afresh(Package, delivery=delivery, release=release)


def build(package_id: int) -> None:
    _Attempt.run(Package, package_id, _build)


def _build(attempt: _Attempt) -> None:
    package = attempt.job
    earlier = package.delivery.packages.filter(release=package.release.previous_id).exclude(rows="").first()
    built, replaced = building.build(package, earlier, attempt.folder), package.stored_keys
    stored = dict.fromkeys(("data", "changes", "misfits", "rows"), "")
    with files.all_or_nothing(f"deliveries/{package.pk}/{attempt.number}") as folder, attempt.ending():
        for part, path in built.paths.items():
            with path.open("rb") as opened:
                stored[part] = folder.put(part, File(opened, path.name))
        with built.paths["data"].open("rb") as opened:
            sha256 = files.sha256_of(File(opened))
        attempt.end(
            Package.Status.READY,
            **stored,
            **{name: getattr(built, name) for name in ("features", "notes", "lineage")},
            names={part: path.name for part, path in built.paths.items()},
            sha256=sha256,
            changes_since=earlier.release if earlier and "changes" in built.paths else None,
        )
        for key in replaced:
            transaction.on_commit(partial(files.discard, key))
        _announce(package)
        # The draft's changes are worked out from this one, and another worker may have begun on it already.
        for draft in Release.objects.filter(previous=package.release_id, status=Release.Status.DRAFT):
            _Attempt.queue_afresh(Package, delivery=package.delivery, release=draft)


def _announce(package: Package) -> None:
    """Once for each time that its release goes into use. The sweep asks again, in case the two ended at once."""
    delivery, release = package.delivery, Release.objects.get(pk=package.release_id)
    if not (
        release.is_current and package.status == Package.Status.READY and (publication := release.publications.first())
    ):
        return
    if delivery.psap:
        went_back = (
            f"The region has gone back to this earlier release, so load the whole data. Reason: {publication.reason}"
        )
        notify(
            people.call_takers(delivery.psap),
            "releases",
            f"Your map data for {release} is ready: {delivery}",
            went_back
            if publication.reason
            else "It is in the form that your system needs. Download it from the release's page.",
            link=release.get_absolute_url(),
            once=f"delivery:{package.pk}:{publication.pk}",
        )
    webhooks.queue(package, publication)


def sweep() -> None:
    _Attempt.sweep(Package)
    for release in Release.objects.wanted_by_receivers().filter(region__in=Delivery.objects.values("region")):
        with transaction.atomic():
            follow_release(release)
    webhooks.send_due()

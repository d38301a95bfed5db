"""The releases' part in decisions: which one is in use, and a submission's routing impact once it is tried again."""

from collections.abc import Iterator
from datetime import datetime

from portal.tenancy.models import Region
from submissions.decisions.effects import Aspect
from submissions.decisions.parts import Draft, Part
from submissions.decisions.subjects import GRADING, RELEASES, SETTINGS, Subject
from submissions.grading.models import MonthlySubmission
from submissions.profiles import profile_for
from submissions.releases import impact
from submissions.releases.datasets import Dataset
from submissions.releases.models import Release
from submissions.uploads.models import Upload


class ReleasesPart(Part):
    topics = (GRADING, RELEASES, SETTINGS)

    def __init__(self, subject: Subject, now: datetime) -> None:
        super().__init__(subject, now)
        self._submissions = MonthlySubmission.objects.filter(agency=subject.agency, compared_with__isnull=False)
        self._compared_with = {(each.pk, each.upload_id): each.compared_with for each in self._submissions.all()}

    def follow(self, draft: Draft) -> None:
        for each in self._submissions.all():
            if (each.pk, each.upload_id) not in self._compared_with:
                impact.follow_submission(each)
            elif each.compared_with != self._compared_with[each.pk, each.upload_id]:
                impact.request_for_upload(each.upload, self.now)

    def aspects(self) -> Iterator[Aspect]:
        if self.subject.agency:
            return
        region = Region.objects.get(pk=self.subject.region.pk)
        for release in region.releases.exclude(published_at=None).defer("profile_snapshot"):
            state = "In use" if release.is_current else release.get_status_display()
            worth = -1 if release.status == Release.Status.WITHDRAWN else 0
            yield Aspect("release", None, f"The release for {release}", state, state, worth, absent="Draft")
        if self.subject.topic == SETTINGS:
            yield from _other_standards(region)


def _other_standards(region: Region) -> Iterator[Aspect]:
    """A release is written in the region's standard, whatever its layers were checked against."""
    profile = profile_for(region)
    yield Aspect("standard", None, "Uploads are checked against", profile.key, profile.title)
    in_use = Dataset.accepted(region.agencies.all()).versions
    uploads = Upload.objects.filter(versions__in=in_use).distinct().select_related("agency").defer("summary")
    for upload in uploads:
        if upload.profile.key != profile.key:
            text = (
                "Were checked against another standard, and may lack fields that this standard requires. "
                "A release may fail its verification until the county submits again."
            )
            absent = "Were checked against the region's standard."
            yield Aspect("other-standard", upload.agency, "The layers in use", True, text, -1, absent=absent)

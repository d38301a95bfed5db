"""A month is stored as the date of its first day."""

from datetime import datetime, timedelta

from django.db import models

from portal.tenancy.models import Agency
from submissions.records import OfAgencyQuerySet, actor

STALE_AFTER = timedelta(days=100)


class AliExtractQuerySet(OfAgencyQuerySet):
    def current(self, at: datetime) -> "AliExtract | None":
        """The newest that was posted by that time, unless it is too old to say how many records there should be."""
        return self.filter(posted_at__lte=at, posted_at__gt=at - STALE_AFTER).first()


class AliExtract(models.Model):
    """The telephone records that staff post for a county to check its data against."""

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="ali_extracts")
    month = models.DateField()
    file = models.FileField(max_length=500)
    file_name = models.CharField(max_length=255)
    size = models.BigIntegerField()
    posted_by = actor()
    posted_at = models.DateTimeField()
    due_at = models.DateTimeField()
    fetched_by = actor()
    fetched_at = models.DateTimeField(null=True)
    records = models.PositiveIntegerField(null=True, help_text="Counted when first needed; 0 if it cannot be read.")

    objects = AliExtractQuerySet.as_manager()

    class Meta:
        ordering = ("-posted_at", "-id")

    def __str__(self) -> str:
        return self.file_name

    @property
    def fetched_in_time(self) -> bool:
        return self.fetched_at is not None and self.fetched_at <= self.due_at

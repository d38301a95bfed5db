import uuid
from datetime import datetime
from typing import Self

from django.conf import settings
from django.contrib.gis.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from portal.accounts.models import Visitor
from portal.tenancy.models import Agency, Psap, Region
from portal.tenancy.scopes import held_by
from submissions.calendar.windows import RegionCalendar
from submissions.locator.parsing import Spot
from submissions.records import actor


class Problem(models.TextChoices):
    MISSING_ADDRESS = "missing-address", "Address is missing"
    WRONG_LOCATION = "wrong-location", "Address is in the wrong place"
    ROAD = "wrong-road", "Road is wrong or missing"
    WRONG_RESPONDER = "wrong-responder", "Wrong police, fire or EMS"
    MISROUTED = "misrouted-call", "Call went to the wrong center"
    NO_RECORD = "no-record-found", "No record found"
    WRONG_ALI = "wrong-ali", "Caller’s record (ALI) is wrong"
    OTHER = "other", "Something else"


class Service(models.TextChoices):
    POLICE = "police"
    FIRE = "fire"
    EMS = "ems", "EMS"


class Status(models.TextChoices):
    OPEN = "open"
    ACKNOWLEDGED = "acknowledged"
    IN_PROGRESS = "in_progress", "In progress"
    NEEDS_INFORMATION = "needs_information", "Needs information"
    RESOLVED = "resolved"
    REOPENED = "reopened"


class Resolution(models.TextChoices):
    CORRECTED = "corrected"
    NO_DISCREPANCY = "no-discrepancy", "No discrepancy"
    DUPLICATE = "duplicate"
    REFERRED = "referred", "Referred to the telephone company"


class Urgency(models.TextChoices):
    ROUTINE = "routine"
    URGENT = "urgent"


class DiscrepancyQuerySet(models.QuerySet["Discrepancy"]):
    def visible_to(self, user: Visitor) -> Self:
        """Someone who joined another PSAP's report follows its progress, but does not read what was typed in it."""
        return self.filter(self._readable(user) | self._joined(user))

    def joined_by(self, user: Visitor) -> Self:
        return self.filter(self._joined(user))

    def readable_by(self, user: Visitor) -> Self:
        return self.filter(self._readable(user))

    def handled_by(self, user: Visitor) -> Self:
        return self.filter(self._handled(user))

    def answerable_by(self, user: Visitor) -> Self:
        """Those that the user may comment on and reopen, and whose callers' numbers they may see."""
        return self.filter(self._handled(user) | self._own(user))

    def unresolved(self) -> Self:
        return self.exclude(status=Status.RESOLVED)

    def overdue(self, now: datetime | None = None) -> Self:
        return self.unresolved().filter(due_at__lt=now or timezone.now())

    def urgent(self) -> Self:
        return self.unresolved().filter(urgency=Urgency.URGENT)

    def urgent_first(self) -> Self:
        is_urgent = Q(urgency=Urgency.URGENT) & ~Q(status=Status.RESOLVED)
        return self.order_by(models.Case(models.When(is_urgent, then=0), default=1), "due_at", "id")

    @staticmethod
    def _joined(user: Visitor) -> Q:
        joined = Follower.objects.filter(Q(psap__in=held_by(user).values("psap")) | Q(user=user.pk, psap=None))
        return Q(region__in=Region.objects.visible_to(user), pk__in=joined.values("discrepancy"))

    @staticmethod
    def _own(user: Visitor) -> Q:
        filed = Q(reporter=user.pk or 0, psap=None, region__in=Agency.objects.editable_by(user).values("region"))
        return Q(psap__in=held_by(user).values("psap")) | filed

    @staticmethod
    def _handled(user: Visitor) -> Q:
        return Q(agency__in=Agency.objects.editable_by(user)) | Q(region__in=Region.objects.managed_by(user))

    def _readable(self, user: Visitor) -> Q:
        watched = Q(agency__in=Agency.objects.visible_to(user)) | Q(region__in=Region.objects.overseen_by(user))
        return watched | self._own(user)


class Discrepancy(models.Model):
    key = models.UUIDField(default=uuid.uuid4, help_text="Made by the form, so that sending it twice files once.")
    region = models.ForeignKey(Region, models.PROTECT, related_name="discrepancies")
    agency = models.ForeignKey(
        Agency, models.PROTECT, null=True, related_name="discrepancies", help_text="Empty when it is with region staff."
    )
    psap = models.ForeignKey(Psap, models.PROTECT, null=True, related_name="discrepancies")
    reporter = actor()
    created_at = models.DateTimeField()

    problem = models.CharField(max_length=20, choices=Problem)
    description = models.TextField(blank=True)
    address = models.CharField(max_length=200, blank=True, help_text="The address in question, as it was typed.")
    geom = models.PointField(null=True)
    near = models.CharField(max_length=250, blank=True, help_text="The place in the data's words, not the reporter's.")
    call_at = models.DateTimeField(null=True)
    incident = models.CharField(max_length=60, blank=True)
    urgency = models.CharField(max_length=10, choices=Urgency, default=Urgency.ROUTINE)
    picture = models.FileField(max_length=500, blank=True)
    service = models.CharField(max_length=10, choices=Service, blank=True, help_text="The one that was wrong.")
    right_responder = models.CharField(max_length=200, blank=True, help_text="Who should have answered, as typed.")
    asked = models.JSONField(null=True, help_text="The address or road as it was understood: a stored `Question`.")
    check_id = models.TextField(blank=True, help_text="Of the findings that staff made it from.")

    status = models.CharField(max_length=20, choices=Status, default=Status.OPEN)
    resolution = models.CharField(max_length=20, choices=Resolution, blank=True)
    assignee = actor()
    due_at = models.DateTimeField()
    resolved_at = models.DateTimeField(null=True)

    seen = models.JSONField(default=list, help_text="What the accepted data said there, as pairs of name and value.")
    changes = models.JSONField(default=list, help_text="What the first upload with the fix says: name, before, after.")
    changed_at = models.DateTimeField(null=True, help_text="When the upload that first showed those changes arrived.")
    published_at = models.DateTimeField(null=True, help_text="When the fix went out in a release.")

    objects = DiscrepancyQuerySet.as_manager()

    class Meta:
        ordering = ("due_at", "id")
        verbose_name_plural = "discrepancies"
        constraints = (models.UniqueConstraint(fields=["reporter", "key"], name="discrepancy_filed_once"),)

    def __str__(self) -> str:
        return f"#{self.pk} {self.get_problem_display()}"

    def get_absolute_url(self) -> str:
        return reverse("discrepancies:detail", args=[self.pk])

    @property
    def spot(self) -> Spot | None:
        return Spot(self.geom.x, self.geom.y) if self.geom else None

    @property
    def is_resolved(self) -> bool:
        return self.status == Status.RESOLVED

    @property
    def is_overdue(self) -> bool:
        return not self.is_resolved and self.due_at < timezone.now()

    @property
    def acknowledge_by(self) -> datetime | None:
        """For an urgent report that nobody has taken up. A transfer gives no more time."""
        if self.urgency != Urgency.URGENT or self.status not in (Status.OPEN, Status.REOPENED):
            return None
        since = self.last_time_of(Event.Kind.REOPENED, Event.Kind.ESCALATED)
        calendar = RegionCalendar(self.region)
        return calendar.add_business_days(since, calendar.deadlines.acknowledge_business_days)

    def last_time_of(self, *kinds: str) -> datetime:
        """When such a step was last taken or, if none was, when the report was filed."""
        return max((event.at for event in self.events.all() if event.kind in kinds), default=self.created_at)

    @property
    def state(self) -> str:
        return f"Resolved: {self.get_resolution_display().lower()}" if self.is_resolved else self.get_status_display()

    @property
    def tone(self) -> str:
        return "good" if self.is_resolved else "warn" if self.status == Status.NEEDS_INFORMATION else "info"


class Follower(models.Model):
    """Someone who met the same problem, and joined the report instead of filing another."""

    discrepancy = models.ForeignKey(Discrepancy, models.CASCADE, related_name="followers")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    psap = models.ForeignKey(Psap, models.CASCADE, null=True, related_name="+")

    class Meta:
        constraints = (models.UniqueConstraint(fields=["discrepancy", "user"], name="discrepancy_joined_once"),)


class Event(models.Model):
    class Kind(models.TextChoices):
        FILED = "filed"
        JOINED = "joined", "Also reported"
        ADDED = "added", "Added to the report"
        ESCALATED = "escalated", "Marked urgent"
        ACKNOWLEDGED = "acknowledged"
        STARTED = "started", "Work started"
        ASKED = "asked", "More information asked for"
        COMMENTED = "commented", "Comment"
        ASSIGNED = "assigned"
        TRANSFERRED = "transferred"
        DATA_CHANGED = "data_changed", "An upload has the fix"
        RESOLVED = "resolved"
        REOPENED = "reopened"
        PUBLISHED = "published", "The fix is published"
        UNCONFIRMED = "unconfirmed", "Reported fixed, but not seen in the release"
        UNTESTED = "untested", "Reported fixed, and a test call cannot tell"
        RECORD = "record", "The telephone record"

    discrepancy = models.ForeignKey(Discrepancy, models.CASCADE, related_name="events")
    kind = models.CharField(max_length=20, choices=Kind)
    user = actor()
    by = models.CharField(max_length=300, blank=True, help_text="As they were named at the time.")
    at = models.DateTimeField()
    detail = models.CharField(max_length=300, blank=True, help_text="The portal's words, such as the county's name.")
    note = models.TextField(blank=True, help_text="The person's words.")
    details = models.JSONField(default=list, help_text="What else they entered, as pairs of label and text.")
    picture = models.FileField(max_length=500, blank=True)

    class Meta:
        ordering = ("at", "id")

    def __str__(self) -> str:
        return ": ".join(filter(None, [self.get_kind_display(), self.detail]))

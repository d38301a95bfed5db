import hashlib
import json
import uuid
from functools import cached_property
from typing import Self

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Case, Exists, OuterRef, Subquery, Value, When
from django.db.models.functions import Now

from portal.jobs import Build
from portal.tenancy.models import Agency
from qc import fixes
from qc.fixes.model import EDIT
from submissions.features.models import OfUploadQuerySet
from submissions.fixes.own_layers import OwnLayers
from submissions.results.models import Finding, FindingException, Severity
from submissions.uploads.models import Upload

NO_FINDING = uuid.UUID(int=0)
"""An edit's `first`, since a person may edit a feature that has no finding."""


class Proof(Build):
    """The job that proposes an upload's fixes and checks the data again with them."""

    made_from_upload = True

    class Status(models.TextChoices):
        BUILDING = "building"
        READY = "ready"
        FAILED = "failed"

    upload = models.OneToOneField(Upload, models.CASCADE, related_name="proof")
    status = models.CharField(max_length=20, choices=Status, default=Status.BUILDING)
    is_awaited = models.BooleanField(default=False, help_text="A person waits for it, so it goes before unasked ones.")
    dropped = models.PositiveIntegerField(default=0, help_text="The proposals that failed.")
    summary = models.JSONField(null=True, help_text="Of the corrected copy with every proven fix, as it was checked.")
    layers = models.JSONField(null=True, help_text="The county's own layers, for `OwnLayers`.")

    objects = OfUploadQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Proof of the fixes for {self.upload}"


def own_layers_of(upload: Upload) -> OwnLayers:
    described = Proof.objects.filter(upload=upload.pk).values_list("layers", flat=True).first()
    return OwnLayers(described or {}, upload.profile)


class State(models.TextChoices):
    SAFE = "safe", "Safe"
    UNDECIDED = "undecided", "To review"
    ACCEPTED = "accepted", "Accepted"
    REJECTED = "rejected", "Rejected"
    BY_HAND = "by_hand", "To make by hand"


CHOSEN = (State.SAFE, State.ACCEPTED)
"""The states of the fixes that go into a corrected copy."""


class FixQuerySet(OfUploadQuerySet):
    def of(self, upload: Upload) -> Self:
        """With `state` and `edited`. A finding that is excepted is right as it stands, and has no fix."""
        asked = FindingException.objects.filter(agency=upload.agency_id).values("fingerprint")
        findings = Finding.objects.of(upload).filter(models.Q(excepted=True), fingerprint__in=asked)
        excepted = findings.order_by().values("fingerprint")
        return self.filter(upload=upload).exclude(first__in=excepted).with_state(upload.agency_id).order_by("id")

    def with_state(self, agency_id: int | None = None) -> Self:
        """It is quicker where the fixes are known to be one agency's."""
        theirs = models.Q(agency=agency_id or OuterRef("upload__agency"))
        return self._decided_by(Decision.objects.filter(theirs))

    def with_first_state(self) -> Self:
        """As they are until someone decides on them."""
        return self._decided_by(Decision.objects.none())

    def _decided_by(self, decisions: "models.QuerySet[Decision]") -> Self:
        decided = decisions.filter(key=OuterRef("key"))
        # An acceptance was of these very changes. A rejection holds although the feature may have moved a little.
        accepted = decided.filter(accepted=True, basis=OuterRef("basis"))
        return self.annotate(
            edited=Subquery(accepted.values("edited")),
            state=Case(
                When(Exists(decided.filter(accepted=False)), then=Value(State.REJECTED.value)),
                When(~models.Q(by_hand=""), then=Value(State.BY_HAND.value)),
                When(Exists(accepted), then=Value(State.ACCEPTED.value)),
                When(rule="safe", then=Value(State.SAFE.value)),
                default=Value(State.UNDECIDED.value),
            ),
        )

    def chosen(self) -> Self:
        return self.filter(models.Q(state__in=CHOSEN))

    def proposed(self) -> Self:
        return self.exclude(rule=EDIT)

    def edits(self) -> Self:
        return self.filter(first=NO_FINDING)


class Fix(models.Model):
    """A proven fix, one that must be made by hand, or a person's `Edit`. What it changes never changes."""

    made_from_upload = True

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="fixes", db_index=False)
    key = models.UUIDField(help_text="The same for the same fix in a later upload.")
    basis = models.UUIDField(help_text="Changes with any value or shape that the fix replaces or writes.")
    rule = models.CharField(max_length=40)
    check_id = models.CharField(max_length=80)
    severity = models.CharField(max_length=20, choices=Severity)
    layer = models.CharField(max_length=40)
    first = models.UUIDField(help_text="The fingerprint of the worst finding that it cures.")
    cures = ArrayField(models.UUIDField())
    evidence = models.TextField()
    changes = models.JSONField(help_text="Each as `qc.fixes.Change`.")
    growth = models.SmallIntegerField(
        default=0, help_text="The features that it adds to its layer, less those it deletes."
    )
    shown = models.JSONField(null=True, help_text="GeoJSON of what a changed shape becomes.")
    by_hand = models.TextField(blank=True, help_text="Why it cannot be written to the file, and so was not proven.")

    objects = FixQuerySet.as_manager()
    state: str
    edited: dict[str, str | None] | None

    class Meta:
        indexes = (models.Index(fields=("upload", "first"), name="fix_by_finding"),)

    def __str__(self) -> str:
        return self.title

    @property
    def title(self) -> str:
        return self.evidence if self.is_edit else fixes.RULES.get(self.rule, self.rule)

    @property
    def is_edit(self) -> bool:
        return self.rule == EDIT

    @property
    def kind(self) -> str:
        return "safe" if self.rule == "safe" else "review"

    @property
    def editable(self) -> dict[str, str | None]:
        """The new values that a person may change, where it sets the same ones on each of its features."""
        changes = self.as_proposed().changes
        same = all(each.new == changes[0].new and not each.operation for each in changes)
        if not same or self.by_hand or self.is_edit:
            return {}
        return {name: new for each in changes for name, _, new in each.differences() if name not in self.derived}

    @cached_property
    def derived(self) -> set[str]:
        """The fields that the mapping works out from others. A value that was typed for one would be lost."""
        derived = set()
        for key, part in {
            (each["layer"], self.own_layers.part_with(each["layer"], each["object_id"])) for each in self.changes
        }:
            fields = self.upload.profile.layers[key].fields
            if part in self.own_layers.layers:
                derived |= {each.name for each in fields if not self.own_layers.source_of(part, each.name)}
            else:  # The summary cannot tell a derived field from one that only has a default.
                doubtful = set((self.upload.summary or {})["layers"].get(key, {}).get("derived", ()))
                derived |= doubtful - {each.name for each in fields if each.key in ("nguid", "local_id")}
        return derived

    @cached_property
    def own_layers(self) -> OwnLayers:
        return own_layers_of(self.upload)

    @property
    def version(self) -> str:
        """Changes with the decision on it. A form sends it back, to say what the person was looking at."""
        decided = json.dumps([self.state, self.edited], sort_keys=True)
        return hashlib.md5(decided.encode(), usedforsecurity=False).hexdigest()

    def as_proposed(self) -> fixes.Fix:
        changes = [fixes.Change(**each) for each in self.changes]
        about = (self.rule, self.check_id, self.severity, str(self.first), list(map(str, self.cures)), self.evidence)
        return fixes.Fix(*about, changes, status="by_hand" if self.by_hand else "proven", note=self.by_hand)

    def as_decided(self) -> fixes.Fix:
        fix = self.as_proposed()
        for change in fix.changes:
            change.new = change.new | (self.edited or {})
        return fix


class Edit(models.Model):
    """What else is known of a fix that a person wrote. It is made for as long as it has an accepting `Decision`.

    Its fix's `cures`, and `causes` and `drawn` here, are from its last trial. It is tried again when a fix near it is
    decided on.
    """

    made_from_upload = True

    class Fate(models.TextChoices):
        """What the county's next upload showed."""

        DONE = "done", "Done in your own data"
        OFFERED = "offered", "Offered again"
        CHANGED = "changed", "Not offered again"

    fix = models.OneToOneField(Fix, models.CASCADE, primary_key=True, related_name="edit")
    upload = models.ForeignKey(Upload, models.CASCADE, related_name="edits")
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    made_at = models.DateTimeField()
    builds_on = ArrayField(models.UUIDField(), help_text="The keys of the fixes that it cannot be made without.")
    clears = models.PositiveIntegerField(default=0, help_text="How many findings go.")
    causes = models.JSONField(default=list, help_text="The findings that come, each as `effects.Caused`.")
    drawn = models.JSONField(default=list, help_text="What the map shows of each road or point that it changes.")
    tried_with = models.CharField(max_length=64, blank=True, help_text="A hash of the fixes that were near it then.")
    traces = models.JSONField(help_text="For each change, as `qc.fixes.edits.tracing.Trace`.")
    is_carried = models.BooleanField(default=False, help_text="It was made on an earlier upload, and is offered here.")
    fate = models.CharField(max_length=10, choices=Fate, blank=True)
    followed_in = models.ForeignKey(Upload, models.SET_NULL, null=True, related_name="earlier_edits")

    objects = OfUploadQuerySet.as_manager()

    def __str__(self) -> str:
        return str(self.fix)


class Bench(Build):
    """The job that holds an upload open in a worker while people edit it, so that each edit can be tried at once."""

    made_from_upload = True

    class Status(models.TextChoices):
        BUILDING = "building", "Open, or being opened"
        CLOSED = "closed"
        FAILED = "failed"

    upload = models.OneToOneField(Upload, models.CASCADE, related_name="bench")
    status = models.CharField(max_length=20, choices=Status, default=Status.CLOSED)
    used_at = models.DateTimeField(null=True, help_text="When it was last wanted.")
    recount_asked_at = models.DateTimeField(null=True, help_text="Set while some edit may need to be tried again.")
    has_carried = models.BooleanField(default=False, help_text="The edits of earlier uploads were looked for in it.")

    objects = OfUploadQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "benches"

    def __str__(self) -> str:
        return f"Bench for {self.upload}"


class Question(models.Model):
    """What a request asks of a bench. It lasts until the request has read the answer, or has given up."""

    bench = models.ForeignKey(Bench, models.CASCADE, related_name="questions")
    asked = models.JSONField()
    answer = models.JSONField(null=True)
    asked_at = models.DateTimeField(db_default=Now())

    def __str__(self) -> str:
        return f"Question {self.pk}"


class DroppedFix(models.Model):
    """A proposal that failed its proof. It is kept only so that a person can look up why."""

    made_from_upload = True

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="dropped_fixes")
    rule = models.CharField(max_length=40)
    check_id = models.CharField(max_length=80)
    layer = models.CharField(max_length=40)
    first = models.UUIDField(help_text="The fingerprint of the worst finding that it was meant to cure.")
    cures = ArrayField(models.UUIDField())
    evidence = models.TextField()
    changes = models.JSONField(help_text="Each as `qc.fixes.Change`.")
    reason = models.TextField()

    objects = OfUploadQuerySet.as_manager()

    def __str__(self) -> str:
        return self.title

    @property
    def title(self) -> str:
        return fixes.RULES.get(self.rule, self.rule)

    @cached_property
    def proposed_changes(self) -> list[fixes.Change]:
        return [fixes.Change(**each) for each in self.changes]


class SentFeature(models.Model):
    """A feature's values in the county's own fields, mapped or not."""

    made_from_upload = True

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="+", db_index=False)
    layer = models.CharField(max_length=40)
    object_id = models.BigIntegerField()
    values = models.JSONField(help_text="In the order of `OwnLayers.shown`.")

    objects = OfUploadQuerySet.as_manager()

    class Meta:
        indexes = (models.Index(fields=("upload", "layer", "object_id"), name="sent_feature_by_id"),)

    def __str__(self) -> str:
        return f"{self.layer} {self.object_id}"


class Decision(models.Model):
    """A county's word on a fix. It outlives the upload, and taking it back deletes it. The audit log keeps both."""

    agency = models.ForeignKey(Agency, models.CASCADE, related_name="+", db_index=False)
    key = models.UUIDField()
    basis = models.UUIDField()
    fingerprint = models.UUIDField(help_text="Of the finding that the fix is for.")
    accepted = models.BooleanField()
    edited = models.JSONField(null=True, help_text="The values that the person wrote in place of the proposed ones.")
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    decided_at = models.DateTimeField()

    class Meta:
        constraints = (models.UniqueConstraint(fields=("agency", "key"), name="one_decision_per_fix"),)

    def __str__(self) -> str:
        return f"{'Acceptance' if self.accepted else 'Rejection'} of {self.key}"

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.reverse import reverse

from submissions.calendar.api.fields import MonthField
from submissions.calendar.models import Extension
from submissions.grading.models import Acceptance, BoundaryChange, Confirmation, MonthlySubmission, Reopening
from submissions.grading.standing import Standing
from submissions.grading.states import Reason, Status
from submissions.windows.models import AliExtract

LONGEST_NOTE = 4000


def username(source: str) -> Any:
    return serializers.CharField(source=f"{source}.username", read_only=True, allow_null=True)


class OfAgencySerializer(serializers.ModelSerializer):
    agency = serializers.CharField(source="agency.slug", read_only=True)


class ConfirmField(serializers.CharField):
    def __init__(self) -> None:
        about = "A few words on why. With them, the county confirms the changes that the summary lists under `held`."
        super().__init__(max_length=LONGEST_NOTE, default="", allow_blank=True, help_text=about)


class ConfirmSerializer(serializers.Serializer):
    confirm = ConfirmField()


class ConfirmationSerializer(serializers.ModelSerializer):
    confirmed_by = username("confirmed_by")

    class Meta:
        model = Confirmation
        fields = ["held", "reason", "confirmed_by", "confirmed_at"]


class MonthlySubmissionSerializer(OfAgencySerializer):
    confirmations = ConfirmationSerializer(source="upload.confirmations", many=True)
    month = MonthField()
    submission = serializers.UUIDField(source="upload_id", help_text="The upload, as under /submissions/.")
    submitted_by = username("submitted_by")
    returned_by = username("returned_by")
    has_stalled_recheck = serializers.BooleanField(
        help_text="Its `recheck` has ended with no result, and needs a retry."
    )
    versions = serializers.SerializerMethodField(help_text="The ID of each layer's version, by layer key.")

    class Meta:
        model = MonthlySubmission
        fields = [
            *("id", "agency", "month", "submission", "counts_at", "submitted_by", "submitted_at", "passed", "failing"),
            *("withheld", "recheck", "versions", "returned_by", "returned_at", "return_note"),
            *("held", "to_confirm", "confirmations", "states", "has_stalled_recheck"),
        ]

    def get_versions(self, submission: MonthlySubmission) -> dict[str, int]:
        return {use.layer: use.version_id for use in submission.upload.layers.all()}


class ReturnSerializer(serializers.Serializer):
    note = serializers.CharField(max_length=LONGEST_NOTE)
    withdraw = serializers.ListField(
        child=serializers.CharField(), default=list, help_text="Layers that are no longer to be accepted."
    )


class AcceptanceSerializer(OfAgencySerializer):
    submission = serializers.UUIDField(source="version.upload_id", help_text="The upload that the version came in.")
    month = MonthField(source="submission.month", allow_null=True)
    accepted_by = username("accepted_by")

    class Meta:
        model = Acceptance
        fields = [
            *("id", "agency", "layer", "version", "submission", "month"),
            *("accepted_at", "accepted_by", "reason", "withdrawn_at", "lapsed"),
        ]


class NewAcceptanceSerializer(serializers.Serializer):
    version = serializers.IntegerField()
    reason = serializers.CharField(max_length=LONGEST_NOTE)


class ExtensionSerializer(OfAgencySerializer):
    month = MonthField()
    granted_by = username("granted_by")

    class Meta:
        model = Extension
        fields = ["id", "agency", "month", "closes", "correction_closes", "reason", "granted_by", "granted_at"]


class NewExtensionSerializer(serializers.Serializer):
    agency = serializers.SlugField()
    month = MonthField()
    closes = serializers.DateField(required=False)
    correction_closes = serializers.DateField(required=False)
    reason = serializers.CharField(max_length=LONGEST_NOTE)


class ReopeningSerializer(OfAgencySerializer):
    month = MonthField()
    reopened_by = username("reopened_by")

    class Meta:
        model = Reopening
        fields = ["id", "agency", "month", "reason", "reopened_by", "reopened_at"]


class NewReopeningSerializer(serializers.Serializer):
    agency = serializers.SlugField()
    month = MonthField()
    reason = serializers.CharField(max_length=LONGEST_NOTE)


class BoundaryChangeSerializer(OfAgencySerializer):
    submission = serializers.UUIDField(source="upload_id")
    kind = serializers.CharField(source="upload.kind")
    decided_by = username("decided_by")

    class Meta:
        model = BoundaryChange
        fields = [
            *("id", "agency", "submission", "kind", "layers", "due_at"),
            *("status", "decided_by", "decided_at", "note", "adjustment"),
        ]


class BoundaryDecisionSerializer(serializers.Serializer):
    accepted = serializers.BooleanField()
    note = serializers.CharField(max_length=LONGEST_NOTE, default="", allow_blank=True)


class AliExtractSerializer(OfAgencySerializer):
    month = MonthField()
    download = serializers.SerializerMethodField()

    class Meta:
        model = AliExtract
        fields = ["id", "agency", "month", "file_name", "size", "posted_at", "due_at", "fetched_at", "download"]

    @extend_schema_field(OpenApiTypes.URI)
    def get_download(self, extract: AliExtract) -> str:
        return reverse("api:ali-extract-download", [extract.pk], request=self.context["request"])


class NewAliExtractSerializer(serializers.Serializer):
    agency = serializers.SlugField()
    month = MonthField(required=False)
    file = serializers.FileField()


class DutySerializer(serializers.Serializer):
    key = serializers.CharField()
    title = serializers.CharField()
    state = serializers.ChoiceField(["done", "open", "late", "missed", "waiting"])
    detail = serializers.CharField()


class StandingSerializer(serializers.Serializer):
    agency = serializers.CharField(source="agency.slug")
    month = MonthField()
    status = serializers.ChoiceField(Status.choices)
    reason = serializers.ChoiceField(Reason.choices, help_text="What became of the month's data.")
    opens_at = serializers.DateTimeField(source="window.opens_at")
    closes_at = serializers.DateTimeField(source="window.closes_at")
    correction_closes_at = serializers.DateTimeField(source="window.correction_closes_at")
    graded = serializers.UUIDField(source="graded.upload_id", allow_null=True, help_text="The graded upload.")
    latest = serializers.UUIDField(source="latest.upload_id", allow_null=True)
    failing = serializers.ListField(source="unaccepted", child=serializers.CharField())
    used = serializers.SerializerMethodField(help_text="The ID of each version usable for the month, by layer key.")
    duties = serializers.SerializerMethodField()

    def get_used(self, standing: Standing) -> dict[str, int]:
        return {layer: each.version_id for layer, each in standing.used.items()}

    @extend_schema_field(DutySerializer(many=True))
    def get_duties(self, standing: Standing) -> Any:
        return DutySerializer(self.context["duties"][standing.agency], many=True).data


class StandingQuerySerializer(serializers.Serializer):
    agency = serializers.SlugField(required=False)
    month = MonthField(required=False, help_text="By default, the month whose window opened last.")

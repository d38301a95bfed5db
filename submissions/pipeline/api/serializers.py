from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from submissions.pipeline.notices import verdict_lines
from submissions.results.verdicts import verdict
from submissions.uploads.api.transfer import MappingFileField, ProgressSerializer
from submissions.uploads.models import Upload
from submissions.uploads.progress import standing
from submissions.windows.api.serializers import ConfirmField


class NewSubmissionSerializer(serializers.Serializer):
    agency = serializers.CharField(help_text="The county's slug.")
    # The service refuses an empty file, and names it.
    file = serializers.FileField(allow_empty_file=True, help_text="A zipped file geodatabase, or another format.")
    ali = serializers.FileField(required=False, allow_empty_file=True, help_text="An ALI extract.")
    msag = serializers.FileField(required=False, allow_empty_file=True, help_text="An MSAG.")
    mapping = MappingFileField()
    dataset = serializers.CharField(
        required=False, allow_blank=True, max_length=1000, help_text="Which geodatabase, where the zip holds several."
    )
    submit = serializers.BooleanField(default=False, help_text="Submit it for the month as soon as it is checked.")
    confirm = ConfirmField()
    kind = serializers.ChoiceField(
        Upload.Kind.choices,
        default=Upload.Kind.DATA,
        help_text="`boundaries` is a boundary change alone; `adjusted` is region staff's version of a county's.",
    )


class SubmissionSerializer(serializers.ModelSerializer):
    agency = serializers.CharField(source="agency.slug")
    uploaded_by = serializers.CharField(source="uploaded_by.username", allow_null=True)
    progress = serializers.SerializerMethodField()
    page = serializers.SerializerMethodField()
    summary = serializers.JSONField(allow_null=True, help_text="Once checked, with the exceptions in force.")
    passed = serializers.BooleanField(allow_null=True, default=None)
    verdict = serializers.ListField(child=serializers.CharField(), default=list, help_text="The summary in sentences.")

    class Meta:
        model = Upload
        fields = (
            "id",
            "agency",
            "kind",
            "status",
            "progress",
            "error",
            "passed",
            "verdict",
            "summary",
            "file_name",
            "ali_name",
            "msag_name",
            "size",
            "sha256",
            "uploaded_by",
            "received_at",
            "started_at",
            "finished_at",
            "product_version",
            "pruned_at",
            "fixed_from",
            "page",
        )

    @extend_schema_field(ProgressSerializer(allow_null=True))
    def get_progress(self, upload: Upload) -> dict[str, Any] | None:
        return ProgressSerializer(at).data if (at := standing(upload)) else None

    @extend_schema_field(OpenApiTypes.URI)
    def get_page(self, upload: Upload) -> str:
        return self.context["request"].build_absolute_uri(upload.get_absolute_url())

    def to_representation(self, instance: Upload) -> dict[str, Any]:
        shown = super().to_representation(instance)
        if instance.status == Upload.Status.CHECKED:
            summary = verdict(instance)
            shown.update(summary=summary, passed=summary["passed"], verdict=verdict_lines(summary))
        return shown

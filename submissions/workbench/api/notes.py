"""A county's notes on a submission's findings."""

from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api import signed_in, validated
from submissions.results import notes
from submissions.results.models import Finding, FindingNote
from submissions.workbench.api.edits import ChosenFindingsSerializer, chosen_findings
from submissions.workbench.api.fixes import EditorView


class FindingNoteSerializer(serializers.ModelSerializer):
    finding = serializers.IntegerField(help_text="Its ID in this submission.")
    assignee = serializers.CharField(source="assignee.username", default=None, allow_null=True)
    changed_by = serializers.CharField(source="changed_by.username", default=None, allow_null=True)

    class Meta:
        model = FindingNote
        fields = ("finding", "fingerprint", "text", "assignee", "needs_field_check", "changed_by", "changed_at")


class AskedNoteSerializer(ChosenFindingsSerializer):
    text = serializers.CharField(max_length=notes.MOST_TEXT, allow_blank=True, required=False)
    assignee = serializers.CharField(allow_null=True, required=False, help_text="A username.")
    needs_field_check = serializers.BooleanField(required=False)


class NotedSerializer(serializers.Serializer):
    noted = serializers.IntegerField()


class Notes(mixins.ListModelMixin, EditorView):
    queryset = FindingNote.objects.none()  # type: ignore[assignment]
    serializer_class = FindingNoteSerializer

    def get_queryset(self) -> QuerySet[Any]:
        if getattr(self, "swagger_fake_view", False):
            return self.queryset
        same = Finding.objects.filter(upload=self.upload, fingerprint=OuterRef("fingerprint")).values("id")[:1]
        own = self.upload.agency.finding_notes.annotate(finding=Subquery(same)).filter(finding__isnull=False)
        return own.select_related("assignee", "changed_by").order_by("finding")

    def get(self, request: Request, **_: Any) -> Response:
        """The notes on its findings, wherever they were first written."""
        return self.list(request)

    @extend_schema(request=AskedNoteSerializer, responses=NotedSerializer)
    def post(self, request: Request, **_: Any) -> Response:
        """Set the note, the assignee or the need for a field check on some findings. What is left out stays."""
        upload, given = self.editable, validated(AskedNoteSerializer, request.data)
        findings = chosen_findings(upload, given)
        if findings is None:
            raise serializers.ValidationError("Name the findings, by `finding_ids` or by `filters`.")
        changes = {name: given[name] for name in ("text", "assignee", "needs_field_check") if name in request.data}
        if username := changes.get("assignee"):
            changes["assignee"] = notes.assignable(upload.agency).filter(username=username).first()
            if not changes["assignee"]:
                raise serializers.ValidationError(
                    {"assignee": "No coordinator of the county, and none of staff, has that username."}
                )
        return Response({"noted": notes.save(upload, findings, signed_in(request), **changes)})

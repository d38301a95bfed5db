"""A submission's fixes: their proof, the decisions on them, and a new submission with them made."""

from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api import signed_in
from qc.fixes import Change
from submissions.fixes import review
from submissions.fixes.models import DroppedFix, Fix, State
from submissions.uploads.models import Upload
from submissions.uploads.services import READ_ONLY
from submissions.workbench.api.views import SubmissionView


class FixChangeSerializer(serializers.Serializer):
    layer = serializers.CharField()
    object_id = serializers.IntegerField()
    nguid = serializers.CharField()
    field = serializers.CharField(help_text="The profile's name for it, or `SHAPE`.")
    old = serializers.CharField(allow_null=True)
    new = serializers.CharField(allow_null=True)
    is_new = serializers.BooleanField(help_text="It is on a new feature, made from this one.")
    piece = serializers.IntegerField(help_text="Which of the new features that are made from this one, from 1.")


def _listed(changes: list[Change]) -> list[dict[str, Any]]:
    return [
        {name: getattr(change, name) for name in ("layer", "object_id", "nguid", "is_new", "piece")}
        | {"field": field, "old": old, "new": new}
        for change in changes
        for field, old, new in change.differences()
    ]


class FixSerializer(serializers.ModelSerializer):
    kind = serializers.CharField(help_text="`safe` or `review`.")
    state = serializers.ChoiceField(State.choices)
    title = serializers.CharField()
    check = serializers.CharField(source="check_id")
    changes = serializers.SerializerMethodField()

    class Meta:
        model = Fix
        fields = (
            "id",
            "kind",
            "state",
            "rule",
            "title",
            "check",
            "layer",
            "evidence",
            "by_hand",
            "cures",
            "changes",
            "shown",
        )

    @extend_schema_field(FixChangeSerializer(many=True))
    def get_changes(self, fix: Fix) -> list[dict[str, Any]]:
        return _listed(fix.as_decided().changes)


class DroppedFixSerializer(serializers.ModelSerializer):
    title = serializers.CharField()
    check = serializers.CharField(source="check_id")
    changes = serializers.SerializerMethodField()

    class Meta:
        model = DroppedFix
        fields = ("rule", "title", "check", "layer", "evidence", "reason", "cures", "changes")

    @extend_schema_field(FixChangeSerializer(many=True))
    def get_changes(self, fix: DroppedFix) -> list[dict[str, Any]]:
        return _listed(fix.proposed_changes)


class DroppedFixFilter(django_filters.FilterSet):
    rule = django_filters.CharFilter()
    layer = django_filters.CharFilter()


class FixFilter(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(choices=State.choices)
    rule = django_filters.CharFilter()
    layer = django_filters.CharFilter()


class FixDecisionSerializer(serializers.Serializer):
    action = serializers.ChoiceField(review.ACTIONS)
    fixes = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=2**63 - 1), min_length=1, max_length=10_000
    )
    values = serializers.DictField(
        child=serializers.CharField(allow_blank=True), required=False, help_text="To accept one fix with other values."
    )


class DecidedSerializer(serializers.Serializer):
    decided = serializers.IntegerField()


class EditorView(SubmissionView):
    @property
    def editable(self) -> Upload:
        if not Upload.objects.editable_by(self.request.user).contains(self.upload):
            raise PermissionDenied(READ_ONLY)
        return self.upload


class FixList(mixins.ListModelMixin, EditorView):
    queryset = Fix.objects.none()  # type: ignore[assignment]
    serializer_class = FixSerializer
    filterset_class = FixFilter

    def get_queryset(self) -> QuerySet[Any]:
        return self.queryset if getattr(self, "swagger_fake_view", False) else Fix.objects.of(self.upload)

    def get(self, request: Request, **_: Any) -> Response:
        """The proven fixes, worst first, and those that must be made by hand."""
        return self.list(request)


class DroppedFixList(mixins.ListModelMixin, EditorView):
    queryset = DroppedFix.objects.none()  # type: ignore[assignment]
    serializer_class = DroppedFixSerializer
    filterset_class = DroppedFixFilter

    def get_queryset(self) -> QuerySet[Any]:
        if getattr(self, "swagger_fake_view", False):
            return self.queryset
        return self.upload.dropped_fixes.order_by("id")

    def get(self, request: Request, **_: Any) -> Response:
        """The proposals that failed their proof, each with the reason. They are no fixes, and cannot be accepted."""
        return self.list(request)


class Decisions(EditorView):
    serializer_class = FixDecisionSerializer

    @extend_schema(request=FixDecisionSerializer, responses=DecidedSerializer)
    def post(self, request: Request, **_: Any) -> Response:
        """Accept or reject fixes, or take that back."""
        upload, form = self.editable, FixDecisionSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        asked = form.validated_data
        fixes = Fix.objects.of(upload).filter(Q(pk__in=asked["fixes"]))
        return Response(
            {"decided": review.decide(upload, fixes, asked["action"], signed_in(request), asked.get("values"))}
        )

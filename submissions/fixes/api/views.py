"""A submission's fixes: their proof, the decisions on them, and a new submission with them made."""

from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers, status
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api import signed_in
from qc.fixes import Change
from submissions.exports import services as exports
from submissions.exports.api.views import ExportSerializer
from submissions.fixes import benches, review
from submissions.fixes.models import CHOSEN, DroppedFix, Fix, Proof, State
from submissions.fixes.tally import Tally
from submissions.pipeline import proving
from submissions.results.api.views import SubmissionView
from submissions.uploads.models import Upload
from submissions.uploads.services import READ_ONLY


class ProofSerializer(serializers.Serializer):
    proof = serializers.ChoiceField(["none", *Proof.Status.values], help_text="There are no fixes until it is `ready`.")
    error = serializers.CharField()
    dropped = serializers.IntegerField(help_text="The proposals that failed their proof. `fixes/dropped` lists them.")
    accuracy = serializers.DictField(
        child=serializers.FloatField(), help_text="By layer, with the safe and the accepted fixes, and the edits."
    )
    passes = serializers.BooleanField(help_text="With those fixes.")
    checked = serializers.BooleanField(
        help_text="Those fixes make the very copy that the proof checked. Otherwise the accuracy is counted from them."
    )
    recounting = serializers.BooleanField(help_text="Some edits are being tried again, so the accuracy may yet change.")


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


class ProofView(EditorView):
    serializer_class = ProofSerializer

    def get(self, request: Request, **_: Any) -> Response:
        """Whether the fixes are proven, and the accuracy that the chosen ones reach."""
        proof, tally = Proof.objects.filter(upload=self.upload).first(), Tally(self.upload)
        facts = (
            {"proof": proof.status, "error": proof.error, "dropped": proof.dropped}
            if proof
            else {"proof": "none", "error": "", "dropped": 0}
        )
        scores = tally.scores(*CHOSEN)
        promised = {
            "accuracy": {key: scores[key].accuracy for key in self.upload.summary["layers"]},
            "passes": all(each.passed for each in scores.values() if each.required),
            "checked": tally.was_checked(*CHOSEN),
            "recounting": benches.is_recounting(self.upload),
        }
        return Response(ProofSerializer(facts | promised).data)

    @extend_schema(request=None)
    def post(self, request: Request, **_: Any) -> Response:
        """Have them proven now. Unasked, only a county's latest upload is, and only after other work."""
        proving.ask_for(self.editable)
        return self.get(request)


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


class CheckWithFixes(EditorView):
    serializer_class = ExportSerializer

    @extend_schema(request=None, responses={202: ExportSerializer})
    def post(self, request: Request, **_: Any) -> Response:
        """Make a new submission from the corrected copy. Poll the export until `checked_as` names it."""
        export = exports.check_with_fixes(self.editable, signed_in(request))
        return Response(ExportSerializer(export, context={"request": request}).data, status.HTTP_202_ACCEPTED)

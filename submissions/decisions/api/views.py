from functools import partial
from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api import signed_in, validated
from submissions.decisions import undoing
from submissions.decisions.api.trying import decided, is_a_decision
from submissions.decisions.models import Decision


class DecisionEffectSerializer(serializers.Serializer):
    kind = serializers.CharField(help_text="Such as `status`, `in-use` or `payable`.")
    agency = serializers.CharField(allow_null=True)
    month = serializers.CharField(allow_null=True)
    about = serializers.CharField()
    before = serializers.CharField()
    after = serializers.CharField()
    is_loss = serializers.BooleanField()


class DecisionSerializer(serializers.ModelSerializer):
    region = serializers.CharField(source="region.slug")
    agency = serializers.CharField(source="agency.slug", allow_null=True)
    made_by = serializers.CharField(source="made_by.username", allow_null=True)
    effects = DecisionEffectSerializer(many=True)
    is_taken_back = serializers.BooleanField()

    class Meta:
        model = Decision
        fields = (
            *("id", "region", "agency", "kind", "summary", "effects", "made_by", "made_at"),
            *("way_back", "is_taken_back", "undoes"),
        )


class UndoSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=4_000)


class DecisionFilter(django_filters.FilterSet):
    agency = django_filters.CharFilter("agency__slug", help_text="A county's slug.")
    kind = django_filters.CharFilter()


class DecisionViewSet(viewsets.ReadOnlyModelViewSet):
    """What staff and counties decided, and what each decision changed, newest first."""

    serializer_class = DecisionSerializer
    filterset_class = DecisionFilter
    lookup_value_converter = "int"

    def get_queryset(self) -> QuerySet[Decision]:
        return Decision.objects.visible_to(self.request.user).select_related("region", "agency", "made_by", "undoing")

    @is_a_decision
    @extend_schema(request=UndoSerializer)
    @action(["post"], detail=True, url_path="take-back")
    def take_back(self, request: Request, **_: Any) -> Response:
        """Undo it. `way_back` says who can."""
        decision = self.get_object()
        undo = partial(undoing.take_back, decision, signed_in(request), **validated(UndoSerializer, request.data))
        subject = undoing.subject_of(decision)
        return decided(request, subject, undo, lambda _: Response(self.get_serializer(self.get_object()).data))

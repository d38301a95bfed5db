import json
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from submissions.results.comparisons import KINDS
from submissions.results.models import Finding, History, Severity


@extend_schema_field(OpenApiTypes.OBJECT)
class GeoJsonField(serializers.Field):
    def __init__(self, **options: Any) -> None:
        super().__init__(read_only=True, allow_null=True, **options)

    def to_representation(self, value: Any) -> Any:
        return json.loads(value.json)


class FindingSerializer(serializers.ModelSerializer):
    check = serializers.CharField(source="check_id")
    status = serializers.ChoiceField(Finding.Status.choices)
    longitude = serializers.FloatField(source="geom.x", default=None, allow_null=True)
    latitude = serializers.FloatField(source="geom.y", default=None, allow_null=True)

    class Meta:
        model = Finding
        fields = (
            *("id", "check", "severity", "layer", "object_id", "nguid", "label", "street", "field", "value", "reason"),
            *("message", "suggestion", "fix", "related", "longitude", "latitude", "status", "waived_by", "legacy"),
            *("remained", "first_seen", "fingerprint", "cause"),
        )


class CheckSerializer(serializers.Serializer):
    id = serializers.CharField()
    title = serializers.CharField()
    family = serializers.CharField()
    severity = serializers.ChoiceField(Severity.choices, help_text="Unless a profile or a region changes it.")
    finds = serializers.CharField()
    matters = serializers.CharField()
    fix = serializers.CharField()
    exception = serializers.CharField()


class ShownFeatureSerializer(serializers.Serializer):
    layer = serializers.CharField()
    object_id = serializers.IntegerField(source="feature.object_id")
    nguid = serializers.CharField(source="feature.nguid")
    label = serializers.CharField(source="feature.label")  # type: ignore[assignment]
    attributes = serializers.SerializerMethodField()
    geometry = GeoJsonField(source="feature.geom")

    def get_attributes(self, shown: Any) -> dict[str, str | None]:
        return {attribute.name: attribute.value for attribute in shown.attributes}


class LayerStandingSerializer(serializers.Serializer):
    layer = serializers.CharField()
    total = serializers.IntegerField()
    with_errors = serializers.IntegerField(source="errors")
    accuracy = serializers.FloatField()
    standard = serializers.FloatField()
    to_fix = serializers.IntegerField(help_text="How many features stand between it and its standard.")
    passed = serializers.BooleanField()


class GainSerializer(serializers.Serializer):
    before = LayerStandingSerializer()
    after = LayerStandingSerializer(help_text="With this cause and all before it fixed.")


class CauseSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="For the findings' `cause` filter.")
    title = serializers.CharField()
    advice = serializers.CharField()
    explains = serializers.CharField()
    severity = serializers.ChoiceField(Severity.choices)
    findings = serializers.IntegerField()
    fixable = serializers.IntegerField(help_text="How many of them have a value that is safe to apply.")
    gains = GainSerializer(many=True)
    passes = serializers.BooleanField(help_text="The upload passes once this cause and all before it are fixed.")


class FixFirstSerializer(serializers.Serializer):
    causes = CauseSerializer(many=True)
    outcome = GainSerializer(many=True, help_text="Each layer now, and with all the listed causes fixed.")
    steps_to_pass = serializers.IntegerField(allow_null=True)


class HistorySerializer(serializers.ModelSerializer):
    class Meta:
        model = History
        fields = ("previous", "graded", "appeared", "remained", "fixed", "legacy")


class CheckTallySerializer(serializers.Serializer):
    check = serializers.CharField()
    status = serializers.CharField(help_text="passed, findings, skipped or errored.")
    reason = serializers.CharField()
    seconds = serializers.FloatField()
    open = serializers.DictField(child=serializers.IntegerField(), help_text="By severity.")
    excepted = serializers.IntegerField()


class ResultsSerializer(serializers.Serializer):
    passed = serializers.BooleanField()
    layers = LayerStandingSerializer(many=True)
    passed_without_exceptions = serializers.BooleanField()
    layers_without_exceptions = LayerStandingSerializer(many=True)
    checks = CheckTallySerializer(many=True)
    history = HistorySerializer()


class PlaceSerializer(serializers.Serializer):
    label = serializers.CharField()  # type: ignore[assignment]
    layer = serializers.CharField()
    bbox = serializers.ListField(child=serializers.FloatField())


class PlaceQuerySerializer(serializers.Serializer):
    q = serializers.CharField(max_length=200, help_text="An address, a street or an NGUID.")


class EarlierQuerySerializer(serializers.Serializer):
    since = serializers.UUIDField(required=False, help_text="Another upload of the county. Unless given, the last one.")


class ChangeQuerySerializer(EarlierQuerySerializer):
    kind = serializers.ChoiceField(list(KINDS), required=False)
    layer = serializers.CharField(required=False)


class LayerChangesSerializer(serializers.Serializer):
    layer = serializers.CharField()
    before = serializers.IntegerField(source="before.feature_count", default=None, allow_null=True)
    after = serializers.IntegerField(source="after.feature_count", default=None, allow_null=True)
    added = serializers.IntegerField(source="comparison.added", default=None, allow_null=True)
    removed = serializers.IntegerField(source="comparison.removed", default=None, allow_null=True)
    moved = serializers.IntegerField(source="comparison.moved", default=None, allow_null=True)
    edited = serializers.IntegerField(source="comparison.edited", default=None, allow_null=True)


class ComparisonSerializer(serializers.Serializer):
    since = serializers.UUIDField()
    layers = LayerChangesSerializer(many=True, help_text="One that only one upload has is counted, not compared.")
    findings_appeared = serializers.IntegerField()
    findings_fixed = serializers.IntegerField()


class EditSerializer(serializers.Serializer):
    field = serializers.CharField()
    before = serializers.CharField(allow_null=True)
    after = serializers.CharField(allow_null=True)


class FeatureVersionSerializer(serializers.Serializer):
    object_id = serializers.IntegerField()
    nguid = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    geometry = GeoJsonField(source="geom")


class FeatureChangeSerializer(serializers.Serializer):
    layer = serializers.CharField()
    before = FeatureVersionSerializer(allow_null=True, help_text="Null if it was added.")
    after = FeatureVersionSerializer(allow_null=True, help_text="Null if it was removed.")
    moved = serializers.BooleanField()
    edits = EditSerializer(many=True)

"""A county's own edits of a submission."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers, status
from rest_framework.exceptions import APIException
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api import signed_in, validated
from qc.fixes.edits import KINDS, Asked
from qc.fixes.edits.asked import MOST_FEATURES
from submissions.fixes import benches, own_edits
from submissions.fixes.models import Edit, Fix, State
from submissions.fixes.preview import ChangedFeature, preview
from submissions.results.models import Finding
from submissions.uploads.models import Upload
from submissions.workbench.api.fixes import EditorView
from submissions.workbench.filters import FindingFilter, filtered_findings

WAIT_SECONDS = 120
"""For the first edit of an upload, which waits for about as long as its check took."""
_MOST_VERTICES = 2000
_LARGEST_ID = 2**63 - 1


class NotReadyYet(APIException):
    status_code = 503
    default_detail = "The submission is still being opened for editing, and nothing was saved. Ask again."
    default_code = "not_ready"
    wait = 5


class PlaceField(serializers.ListField):
    def __init__(self, **options: Any) -> None:
        super().__init__(child=serializers.FloatField(), min_length=2, max_length=2, **options)

    def to_internal_value(self, data: Any) -> list[float]:
        place: list[float] = super().to_internal_value(data)
        if len(place) != 2 or not (-180 <= place[0] <= 180 and -90 <= place[1] <= 90):
            raise serializers.ValidationError("Give a longitude and then a latitude, in degrees.")
        return place


def ids_field(**options: Any) -> serializers.ListField:
    each = serializers.IntegerField(min_value=0, max_value=_LARGEST_ID)
    return serializers.ListField(child=each, max_length=MOST_FEATURES, required=False, **options)


def _values_field(**options: Any) -> serializers.DictField:
    return serializers.DictField(
        child=serializers.CharField(allow_blank=True, allow_null=True), required=False, **options
    )


class ChosenFindingsSerializer(serializers.Serializer):
    finding_ids = ids_field()
    filters = serializers.DictField(
        child=serializers.CharField(), required=False, help_text='Those of the findings list, such as {"row": 12}.'
    )

    def validate_filters(self, filters: dict[str, str]) -> dict[str, str]:
        if unknown := filters.keys() - FindingFilter.base_filters.keys():
            raise serializers.ValidationError(f"There is no filter {min(unknown)!a}.")
        return filters


def chosen_findings(upload: Upload, given: dict[str, Any]) -> QuerySet[Finding] | None:
    """Of a `ChosenFindingsSerializer`. None if it names no findings."""
    if "finding_ids" not in given and "filters" not in given:
        return None
    findings = filtered_findings(upload, given.get("filters", {}))
    return findings.filter(pk__in=given["finding_ids"]) if "finding_ids" in given else findings


class AskedEditSerializer(ChosenFindingsSerializer):
    kind = serializers.ChoiceField(KINDS, default="values")
    layer = serializers.SlugField(required=False, help_text="Its key. Findings that are all of one layer need none.")
    object_ids = ids_field(help_text="The features to edit. Or name findings, by `finding_ids` or by `filters`.")
    values = _values_field(help_text="By your own field names. For `values`, `replace` and `add`.")
    replace = serializers.CharField(
        allow_blank=True, allow_null=True, required=False, help_text="For `replace`: the value that is replaced."
    )
    place = PlaceField(required=False, help_text="A longitude and a latitude. For a point, a split, or a road's end.")
    line = serializers.ListField(
        child=PlaceField(), max_length=_MOST_VERTICES, required=False, help_text="The vertices of a new road."
    )
    address = serializers.CharField(max_length=200, allow_blank=True, default="", help_text="Of a new point.")
    end = serializers.ChoiceField(["from", "to"], required=False, help_text="To move. Unless given, the nearer one.")
    other = serializers.IntegerField(min_value=0, max_value=_LARGEST_ID, required=False, help_text="To merge with.")
    keep_numbers = serializers.BooleanField(default=False, help_text="To reverse the line and move no address.")
    snap_feet = serializers.FloatField(min_value=0, max_value=500, required=False, help_text="How far an end reaches.")
    seen = serializers.CharField(allow_blank=True, default="", help_text="From a try. It saves only what that showed.")
    overwrite = serializers.BooleanField(default=False, help_text="Save it although it has `conflicts`.")

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | {"try": serializers.BooleanField(default=False, help_text="Save nothing.")}

    def validate_values(self, values: dict[str, str | None]) -> dict[str, str | None]:
        if not all(name.isprintable() for name in values):
            raise serializers.ValidationError("A field's name has a character that cannot be printed.")
        return values

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        names_findings = "finding_ids" in given or "filters" in given
        if names_findings and "object_ids" in given:
            raise serializers.ValidationError("Name the features by `object_ids` or by their findings, but not both.")
        if given["kind"] == "suggestion" and not names_findings:
            raise serializers.ValidationError(
                "Name the findings whose suggestions to take: `finding_ids` or `filters`."
            )
        if not (names_findings or given.get("layer")):
            raise serializers.ValidationError({"layer": "This field is required."})
        if ("replace" in given) != (given["kind"] == "replace"):
            raise serializers.ValidationError({"replace": "It is needed for the kind `replace`, and for no other."})
        return given


def as_asked(upload: Upload, given: dict[str, Any]) -> Asked:
    """From what an `AskedEditSerializer` validated."""
    values = given.get("values", {})
    same = ("object_ids", "address", "end", "other", "keep_numbers", "snap_feet")
    asked = Asked(
        given["kind"],
        given.get("layer", ""),
        values=values,
        old_values=dict.fromkeys(values, given["replace"]) if "replace" in given else {},
        places=given.get("line") or ([given["place"]] if "place" in given else []),
        **{name: given[name] for name in same if name in given},
    )
    findings = chosen_findings(upload, given)
    return asked if findings is None else own_edits.for_findings(asked, findings)


class EditChangeSerializer(serializers.Serializer):
    layer = serializers.CharField()
    object_id = serializers.IntegerField(help_text="Of a new feature, the ID by which a later edit can name it.")
    is_new = serializers.BooleanField()
    field = serializers.CharField(help_text="Your own name for it, or `SHAPE`.")
    old = serializers.CharField(allow_null=True)
    new = serializers.CharField(allow_null=True)


def _listed(features: list[ChangedFeature]) -> list[dict[str, Any]]:
    return [
        {"layer": each.change.layer, "object_id": each.change.feature[1], "is_new": each.change.is_new}
        | vars(difference)
        for each in features
        for difference in each.differences
    ]


class CausedSerializer(serializers.Serializer):
    check = serializers.CharField(source="check_id")
    severity = serializers.CharField()
    layer = serializers.CharField()
    object_id = serializers.IntegerField(allow_null=True)
    message = serializers.CharField()
    longitude = serializers.FloatField(allow_null=True)
    latitude = serializers.FloatField(allow_null=True)


class TriedEditSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="saved.pk", default=None, allow_null=True, help_text="Of the fix, once saved.")
    detail = serializers.CharField(source="why_not_saved")
    title = serializers.CharField(source="answer.title")
    clears = serializers.IntegerField(source="answer.clears", help_text="How many findings go.")
    causes = serializers.SerializerMethodField(help_text="How many findings come.")
    caused = CausedSerializer(many=True)
    changes = serializers.SerializerMethodField()
    notes = serializers.ListField(child=serializers.CharField(), source="answer.notes")
    conflicts = serializers.ListField(child=serializers.CharField())
    seen = serializers.CharField()

    def get_causes(self, tried: own_edits.Tried) -> int:
        return len(tried.caused)

    @extend_schema_field(EditChangeSerializer(many=True))
    def get_changes(self, tried: own_edits.Tried) -> list[dict[str, Any]]:
        return _listed(tried.features)


class SavedEditSerializer(serializers.Serializer):
    id = serializers.IntegerField(help_text="Of the fix. `fixes/decisions` undoes it, and makes it again.")
    title = serializers.CharField()
    state = serializers.ChoiceField(State.choices, help_text="`undecided` once it is undone, or while it is on offer.")
    made_by = serializers.CharField(source="edit.made_by.username", default=None, allow_null=True)
    made_at = serializers.DateTimeField(source="edit.made_at")
    carried = serializers.BooleanField(source="edit.is_carried", help_text="It was made on an earlier submission.")
    fate = serializers.ChoiceField(
        Edit.Fate.choices, source="edit.fate", allow_blank=True, help_text="In the next one."
    )
    clears = serializers.IntegerField(source="edit.clears")
    causes = serializers.SerializerMethodField()
    changes = serializers.SerializerMethodField()

    def get_causes(self, fix: Fix) -> int:
        return len(fix.edit.causes)

    @extend_schema_field(EditChangeSerializer(many=True))
    def get_changes(self, fix: Fix) -> list[dict[str, Any]]:
        return _listed(preview(fix))


class OwnFieldSerializer(serializers.Serializer):
    name = serializers.CharField()
    value = serializers.CharField(allow_null=True)
    supplies = serializers.ListField(
        child=serializers.CharField(), help_text="The standard's fields that it is read as."
    )
    choices = serializers.ListField(child=serializers.CharField())


class EditedFeatureSerializer(serializers.Serializer):
    layer = serializers.CharField()
    object_id = serializers.IntegerField()
    label = serializers.CharField()  # type: ignore[assignment]
    own_fields = OwnFieldSerializer(source="fields", many=True)
    geometry = serializers.SerializerMethodField()

    @extend_schema_field(OpenApiTypes.OBJECT)
    def get_geometry(self, feature: dict[str, Any]) -> Any:
        return feature["shape"]


class _BenchView(EditorView):
    def handle_exception(self, error: Exception) -> Response:
        if isinstance(error, benches.NotReady | benches.Unavailable):
            error = NotReadyYet(str(error) or None)
        return super().handle_exception(error)


class Edits(mixins.ListModelMixin, _BenchView):
    queryset = Fix.objects.none()  # type: ignore[assignment]
    serializer_class = SavedEditSerializer

    def get_queryset(self) -> QuerySet[Any]:
        if getattr(self, "swagger_fake_view", False):
            return self.queryset
        return Fix.objects.of(self.upload).edits().select_related("edit__made_by").defer("edit__traces", "edit__drawn")

    def get(self, request: Request, **_: Any) -> Response:
        """The edits, in the order in which they are made."""
        return self.list(request)

    @extend_schema(request=AskedEditSerializer, responses=dict.fromkeys((200, 201, 409), TriedEditSerializer))
    def post(self, request: Request, **_: Any) -> Response:
        """Try an edit, and save it unless `try` is given. It is 409 if it has conflicts, or is not what was `seen`."""
        upload, user = self.editable, signed_in(request)
        given = validated(AskedEditSerializer, request.data)
        asked = as_asked(upload, given)
        if given["try"]:
            return Response(TriedEditSerializer(own_edits.try_edit(upload, user, asked, WAIT_SECONDS)).data)
        tried = own_edits.save_edit(upload, user, asked, WAIT_SECONDS, seen=given["seen"], overwrite=given["overwrite"])
        return Response(
            TriedEditSerializer(tried).data, status.HTTP_201_CREATED if tried.saved else status.HTTP_409_CONFLICT
        )


class EditedFeature(_BenchView):
    serializer_class = EditedFeatureSerializer

    def get(self, request: Request, layer: str, object_id: int, **_: Any) -> Response:
        """A feature in your own fields, as the safe and accepted fixes and the edits leave it."""
        asked = {"ask": "feature", "layer": layer, "object_id": min(object_id, _LARGEST_ID)}
        return Response(self.get_serializer(own_edits.look_up(self.editable, WAIT_SECONDS, **asked)).data)

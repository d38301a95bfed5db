import math
from typing import Any

from rest_framework import serializers
from rest_framework.reverse import reverse

from submissions.discrepancies.filing import MOST_FINDINGS, MOST_TEXT
from submissions.discrepancies.models import Discrepancy, Event, Problem, Resolution, Service, Urgency
from submissions.locator.parsing import Spot


class DiscrepancyEventSerializer(serializers.ModelSerializer):
    picture = serializers.URLField(allow_null=True, source="kind")

    class Meta:
        model = Event
        fields = ("kind", "at", "by", "detail", "note", "details", "picture")


class DiscrepancySerializer(serializers.ModelSerializer):
    """Its context holds the user's `rights` to each report."""

    region = serializers.CharField(source="region.slug")
    agency = serializers.CharField(source="agency.slug", allow_null=True, help_text="Null when region staff have it.")
    psap = serializers.CharField(source="psap.slug", allow_null=True)
    assignee = serializers.CharField(source="assignee.username", allow_null=True)
    longitude = serializers.FloatField(source="geom.x", allow_null=True)
    latitude = serializers.FloatField(source="geom.y", allow_null=True)
    due = serializers.DateTimeField(source="due_at")
    overdue = serializers.BooleanField(source="is_overdue")
    picture = serializers.URLField(allow_null=True, source="key")
    timeline = DiscrepancyEventSerializer(many=True, default=list)

    class Meta:
        model = Discrepancy
        fields = (
            *("id", "status", "resolution", "due", "overdue", "region", "agency", "psap", "problem", "description"),
            *("address", "near", "longitude", "latitude", "call_at", "incident", "urgency", "picture", "assignee"),
            *("created_at", "resolved_at", "published_at", "seen", "changes", "timeline", "service"),
            "right_responder",
        )

    def to_representation(self, instance: Discrepancy) -> dict[str, Any]:
        shown, rights = super().to_representation(instance), self.context["rights"][instance]
        picture = reverse("api:discrepancy-picture", [instance.pk], request=self.context["request"])
        return shown | {
            **{name: rights.text(shown[name]) for name in ("description", "address", "incident", "right_responder")},
            "picture": picture if instance.picture and rights.reads else None,
            "changes": shown["changes"] if rights.sees_uploads else [],
            "timeline": [
                DiscrepancyEventSerializer(each).data
                | {
                    "note": note,
                    "details": rights.details(each),
                    "picture": f"{picture}?step={each.pk}" if rights.sees_picture(each) else None,
                }
                for each, note in rights.timeline(instance)
            ],
        }


class NearbySerializer(serializers.ModelSerializer):
    class Meta:
        model = Discrepancy
        fields = ("id", "problem", "near", "status", "created_at")


class SpotSerializer(serializers.Serializer):
    longitude = serializers.FloatField(min_value=-180, max_value=180, required=False, allow_null=True)
    latitude = serializers.FloatField(min_value=-90, max_value=90, required=False, allow_null=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        given = [value for name in Spot._fields if (value := attrs.pop(name, None)) is not None]
        if len(given) == 1 or any(map(math.isnan, given)):
            raise serializers.ValidationError("Give both `longitude` and `latitude`, or neither.")
        return attrs | {"spot": Spot(*given) if given else None}


class CallSerializer(serializers.Serializer):
    """What may be said of the call, in a new report or in joining one."""

    call_at = serializers.DateTimeField(required=False, allow_null=True)
    incident = serializers.CharField(max_length=60, required=False, allow_blank=True)
    urgency = serializers.ChoiceField(Urgency.choices, required=False)
    picture = serializers.FileField(required=False, help_text="JPEG, PNG or WebP, up to 10 MB.")


class NewDiscrepancySerializer(SpotSerializer, CallSerializer):
    agency = serializers.CharField(
        required=False, allow_blank=True, allow_null=True, help_text="A county's slug. A place overrides it."
    )
    problem = serializers.ChoiceField(Problem.choices)
    description = serializers.CharField(max_length=MOST_TEXT, required=False, allow_blank=True)
    address = serializers.CharField(max_length=200, required=False, allow_blank=True)
    service = serializers.ChoiceField(
        Service.choices, required=False, allow_blank=True, help_text="For a wrong responder: which one was wrong."
    )
    right_responder = serializers.CharField(max_length=200, required=False, allow_blank=True)
    key = serializers.UUIDField(
        required=False,
        help_text="Your own. Sending it again files no second report, and adds what is new to the first.",
    )


class NoteSerializer(serializers.Serializer):
    note = serializers.CharField(max_length=MOST_TEXT, default="", allow_blank=True)


class JoinSerializer(NoteSerializer, CallSerializer):
    pass


class PictureSerializer(serializers.Serializer):
    step = serializers.IntegerField(
        required=False, min_value=1, max_value=2**63 - 1, help_text="For a picture that was added later."
    )


class FromFindingsSerializer(NoteSerializer):
    submission = serializers.UUIDField()
    findings = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=2**63 - 1), allow_empty=False, max_length=MOST_FINDINGS
    )


class ResolveSerializer(NoteSerializer):
    resolution = serializers.ChoiceField(Resolution.choices)


class TransferSerializer(NoteSerializer):
    agency = serializers.CharField(allow_null=True, help_text="A county's slug, or null for region staff.")


class AssignSerializer(serializers.Serializer):
    assignee = serializers.CharField(allow_null=True, help_text="A username, or null for nobody.")

"""The routes of the counties' duties."""

from functools import partial
from typing import Any

from django.http import FileResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.api import BINARY, signed_in, validated
from portal.tenancy.models import Agency, Region
from submissions.decisions.api.trying import decided, is_a_decision
from submissions.decisions.subjects import DUTY_RULES, Subject
from submissions.duties import schedule, services
from submissions.duties.models import DutyRule, Evidence, Needs, When
from submissions.grading.standing import Ledger

MOST_TEXT = 4_000


class DutyEvidenceSerializer(serializers.ModelSerializer):
    class Meta:
        model = Evidence
        fields = ("id", "key", "due", "note", "file_name", "given_at", "confirmed_at")


class OccurrenceSerializer(serializers.Serializer):
    key = serializers.CharField()
    title = serializers.CharField()
    due = serializers.DateField()
    state = serializers.CharField(help_text="open, missed, done or late.")
    needs = serializers.CharField(source="rule.needs", help_text="check, note, file or seen.")
    evidence = DutyEvidenceSerializer(allow_null=True)


class NewEvidenceSerializer(serializers.Serializer):
    key = serializers.SlugField()
    day = serializers.DateField(help_text="When the duty is due or, for a notice, when its event takes place.")
    note = serializers.CharField(max_length=MOST_TEXT, default="", allow_blank=True)
    file = serializers.FileField(required=False)


class DutyRuleSerializer(serializers.ModelSerializer):
    when = serializers.CharField(help_text=", ".join(When.values))
    needs = serializers.CharField(help_text=", ".join(Needs.values))

    class Meta:
        model = DutyRule
        fields = ("key", "title", "text", "clause", "when", "due", "needs", "file_name", "ended_on")


class NewDutySerializer(serializers.Serializer):
    due = serializers.DateField()
    title = serializers.CharField(max_length=200, default="")
    text = serializers.CharField(max_length=MOST_TEXT, default="", allow_blank=True)
    kind = serializers.SlugField(default="", help_text="The key of one of the profile's duties, to announce it.")
    when = serializers.ChoiceField([str(each) for each in services.STAFF_WHEN], default=When.ONCE.value)
    needs = serializers.ChoiceField([str(each) for each in services.STAFF_NEEDS], default=Needs.CHECK.value)
    agencies = serializers.ListField(child=serializers.SlugField(), default=list, help_text="None means all.")
    file = serializers.FileField(required=False)


class TakeBackSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=MOST_TEXT, default="", allow_blank=True)


def _county(request: Request, slug: str) -> Agency:
    return get_object_or_404(Agency.objects.visible_to(request.user), slug=slug)


def _region(request: Request, slug: str) -> Region:
    return get_object_or_404(Region.objects.overseen_by(request.user), slug=slug)


def _evidence(request: Request, pk: int) -> Evidence:
    return get_object_or_404(Evidence.objects.visible_to(request.user), pk=pk)


class CountyDuties(generics.ListAPIView):
    """A county's duties of the past year, and the next time that each is due."""

    serializer_class = OccurrenceSerializer
    filter_backends = ()

    def get_queryset(self) -> Any:
        return schedule.current(Ledger([_county(self.request, self.kwargs["agency"])]))

    @extend_schema(request=NewEvidenceSerializer, responses={201: DutyEvidenceSerializer})
    def post(self, request: Request, agency: str) -> Response:
        """Give the evidence that a duty was done, or give notice of an event."""
        county = _county(request, agency)
        evidence = services.give(county, signed_in(request), **validated(NewEvidenceSerializer, request.data))
        return Response(DutyEvidenceSerializer(evidence).data, status.HTTP_201_CREATED)


@is_a_decision
class Confirm(APIView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, id: int) -> Response:
        """For region staff."""
        evidence = _evidence(request, id)
        return decided(request, services.subject_of(evidence), partial(services.confirm, evidence, signed_in(request)))


@is_a_decision
class TakeBack(APIView):
    @extend_schema(request=TakeBackSerializer, responses={204: None})
    def post(self, request: Request, id: int) -> Response:
        """Return the evidence, so that the duty is to do again. Staff must give a reason."""
        evidence, sent = _evidence(request, id), validated(TakeBackSerializer, request.data)
        take_back = partial(services.take_back, evidence, signed_in(request), **sent)
        return decided(request, services.subject_of(evidence), take_back)


class EvidenceFile(APIView):
    @extend_schema(responses=BINARY)
    def get(self, request: Request, id: int) -> FileResponse:
        return services.download(_evidence(request, id), signed_in(request))


class Rules(generics.ListAPIView):
    """The duties of a region: its profile's, and those that staff added."""

    serializer_class = DutyRuleSerializer
    filter_backends = ()

    def get_queryset(self) -> Any:
        return list(schedule.rules_of(_region(self.request, self.kwargs["region"])).values())

    @extend_schema(request=NewDutySerializer, responses={201: DutyRuleSerializer})
    def post(self, request: Request, region: str) -> Response:
        """Add a duty, or announce one of the profile's. For region staff."""
        owner, given = _region(request, region), validated(NewDutySerializer, request.data)
        given["agencies"] = [_county(request, slug) for slug in given["agencies"]]
        rule = services.add(owner, signed_in(request), **given)
        return Response(DutyRuleSerializer(rule).data, status.HTTP_201_CREATED)


@is_a_decision
class End(APIView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, region: str, key: str) -> Response:
        """Nothing more of it falls due. For region staff."""
        owner = _region(request, region)
        return decided(request, Subject(owner, DUTY_RULES), partial(services.end, owner, signed_in(request), key))


class RuleFile(APIView):
    @extend_schema(responses=BINARY)
    def get(self, request: Request, region: str, key: str) -> FileResponse:
        """What staff attached, such as the guidance."""
        rule = get_object_or_404(DutyRule.objects.visible_to(request.user), region__slug=region, key=key)
        return services.download(rule, signed_in(request))

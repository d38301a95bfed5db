"""The routes of the quarterly report."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django.http import FileResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.api import signed_in, validated
from portal.tenancy.models import Agency
from portal.tenancy.permissions import require_editor, require_staff
from submissions.calendar.api.fields import MONTH_SCHEMA, MonthField
from submissions.decisions.api.trying import decided, is_a_decision
from submissions.decisions.subjects import Subject
from submissions.reports.api.performance import ReasonSerializer
from submissions.reports.quarterly import payment, services
from submissions.reports.quarterly.figures import figures_of
from submissions.reports.quarterly.state import Quarter, visible_quarter, visible_quarters

QUARTER = OpenApiParameter("quarter", MONTH_SCHEMA, "path", description="Its first month.")
MOST_TEXT = 10_000


class ExplanationSerializer(serializers.Serializer):
    explanation = serializers.CharField(max_length=MOST_TEXT, allow_blank=True)
    action = serializers.CharField(max_length=MOST_TEXT, allow_blank=True)


class CountyPartSerializer(serializers.Serializer):
    backups = serializers.ListField(child=serializers.DateTimeField(), max_length=200, required=False)
    explanations = serializers.DictField(child=ExplanationSerializer(), required=False, help_text="By month.")
    boundary_work = serializers.CharField(max_length=MOST_TEXT, allow_blank=True, required=False)
    other_work = serializers.CharField(max_length=MOST_TEXT, allow_blank=True, required=False)
    answer = serializers.CharField(max_length=MOST_TEXT, allow_blank=True, required=False)


class QuarterSerializer(serializers.Serializer):
    agency = serializers.CharField(source="report.agency.slug")
    quarter = MonthField(source="report.quarter")
    status = serializers.CharField()
    due_at = serializers.DateTimeField()
    deadline = serializers.DateTimeField(help_text="For the report or, once it is returned, for the answer.")
    cutoff_at = serializers.DateTimeField()


def _dollars(**options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(max_digits=12, decimal_places=2, min_value=Decimal(0), **options)


class BillingSerializer(serializers.Serializer):
    invoice_number = serializers.CharField()
    invoice_amount = _dollars(allow_null=True)
    invoiced_on = serializers.DateField(allow_null=True)
    payment_due = serializers.DateField(allow_null=True)
    paid_amount = _dollars(allow_null=True)
    paid_on = serializers.DateField(allow_null=True)


class InvoiceSerializer(serializers.Serializer):
    number = serializers.CharField(max_length=60)
    amount = _dollars()
    day = serializers.DateField(required=False, help_text="For region staff: when it came, if not today.")


class PaymentSerializer(serializers.Serializer):
    amount = _dollars()
    day = serializers.DateField()


class WholeQuarterSerializer(QuarterSerializer):
    written = CountyPartSerializer(source="report")
    billing = BillingSerializer(source="report")
    figures = serializers.SerializerMethodField()

    def get_figures(self, quarter: Quarter) -> dict[str, Any]:
        return figures_of(quarter)


class QuarterDecisionSerializer(serializers.Serializer):
    accepted = serializers.BooleanField()
    note = serializers.CharField(max_length=MOST_TEXT, default="", allow_blank=True)


class AmountSerializer(serializers.Serializer):
    amount = serializers.DecimalField(max_digits=12, decimal_places=2, allow_null=True)


class QuarterList(generics.ListAPIView):
    """Each county's quarters, newest first."""

    serializer_class = QuarterSerializer
    filter_backends = ()

    def get_queryset(self) -> Any:
        return visible_quarters(self.request.user)


@extend_schema(parameters=[QUARTER], responses=WholeQuarterSerializer)
class QuarterView(APIView):
    def quarter(self) -> Quarter:
        return visible_quarter(self.request.user, self.kwargs["agency"], self.kwargs["quarter"])

    def shown(self) -> Response:
        return Response(WholeQuarterSerializer(self.quarter()).data)


class QuarterDetail(QuarterView):
    @extend_schema(operation_id="quarterly_reports_retrieve_one")
    def get(self, request: Request, **_: Any) -> Response:
        """The record of the quarter, with the payment worksheet and what the county has written."""
        return self.shown()

    @extend_schema(request=CountyPartSerializer)
    def put(self, request: Request, **_: Any) -> Response:
        """Save the county's part. What is left out stays."""
        require_editor(request.user, (quarter := self.quarter()).report.agency)
        services.write(quarter, **validated(CountyPartSerializer, request.data))
        return self.shown()


@is_a_decision
class QuarterDecisionView(QuarterView):
    def decide(
        self, service: Callable[..., None], form: Any = serializers.Serializer, *, staff: bool = True
    ) -> Response:
        quarter, user = self.quarter(), self.request.user
        user = (
            require_staff(user, quarter.report.agency.region) if staff else require_editor(user, quarter.report.agency)
        )
        perform = partial(service, quarter, user, **validated(form, self.request.data))
        return decided(self.request, quarter.subject, perform, lambda _: self.shown())


class Submit(QuarterDecisionView):
    @extend_schema(request=None)
    def post(self, request: Request, **_: Any) -> Response:
        return self.decide(services.submit, staff=False)


class Decide(QuarterDecisionView):
    @extend_schema(request=QuarterDecisionSerializer)
    def post(self, request: Request, **_: Any) -> Response:
        """Accept or return it. For region staff."""
        return self.decide(services.decide, QuarterDecisionSerializer)


class Reopen(QuarterDecisionView):
    @extend_schema(request=ReasonSerializer)
    def post(self, request: Request, **_: Any) -> Response:
        """An accepted report waits for a decision again. For region staff."""
        return self.decide(services.reopen, ReasonSerializer)


class WaiveCutoff(QuarterDecisionView):
    @extend_schema(request=ReasonSerializer)
    def post(self, request: Request, **_: Any) -> Response:
        """Take a report after its cutoff. For region staff."""
        return self.decide(services.waive_cutoff, ReasonSerializer)


class Invoice(QuarterDecisionView):
    @extend_schema(request=InvoiceSerializer)
    def post(self, request: Request, **_: Any) -> Response:
        """Record the quarter's invoice, or correct it. The time for payment starts then."""
        return self.decide(services.record_invoice, InvoiceSerializer, staff=False)


class Payment(QuarterDecisionView):
    @extend_schema(request=PaymentSerializer)
    def post(self, request: Request, **_: Any) -> Response:
        """Record what was paid in all: no more than the worksheet gives or the invoice asks. For region staff."""
        return self.decide(services.record_payment, PaymentSerializer)


class Pdf(QuarterView):
    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def get(self, request: Request, **_: Any) -> FileResponse:
        return services.download(self.quarter(), signed_in(request))


@is_a_decision
class Amount(APIView):
    @extend_schema(parameters=[QUARTER], request=AmountSerializer, responses={204: None})
    def put(self, request: Request, agency: str, quarter: date) -> Response:
        """Set what a county is paid for a full quarter, from this one on. For region staff."""
        county = get_object_or_404(Agency.objects.visible_to(request.user), slug=agency)
        user = require_staff(request.user, county.region)
        set_amount = partial(payment.set_amount, county, user, quarter, **validated(AmountSerializer, request.data))
        return decided(request, Subject.of_quarter(county, quarter), set_amount)

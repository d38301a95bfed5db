"""The page on which a call taker reports a problem."""

import uuid
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from frontend.actions import Action, take, text
from frontend.calls.views import accepted_map
from frontend.forms import SignedInRequest, refusal_on
from frontend.results.exceptions import chosen_ids
from frontend.results.pages import with_findings
from frontend.uploads.sending import go_to, show_form, takes_files
from portal.tenancy.permissions import require_staff
from submissions.calendar.months import days_text
from submissions.discrepancies import filing, pictures, places
from submissions.discrepancies.models import Problem, Service, Urgency
from submissions.discrepancies.retesting import responder_names
from submissions.locator import parsing, sources
from submissions.locator.parsing import Spot
from submissions.locator.surroundings import surroundings
from submissions.profiles import profile_for
from submissions.results.models import Finding
from submissions.uploads.models import Upload


class ReportForm(forms.Form):
    key = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4, required=False)
    spot = forms.CharField(widget=forms.HiddenInput, required=False)
    address = forms.CharField(
        label="Address, intersection or coordinates",
        required=False,
        max_length=200,
        widget=forms.SearchInput({"autocomplete": "off", "enterkeyhint": "search"}),
    )
    problem = forms.ChoiceField(
        choices=Problem.choices, widget=forms.RadioSelect, error_messages={"required": "Choose what is wrong."}
    )
    service = forms.ChoiceField(
        label="Which one was wrong?", choices=Service.choices, widget=forms.RadioSelect, required=False
    )
    right_responder = forms.CharField(
        label="Who should have been sent? (if you know)",
        required=False,
        max_length=200,
        widget=forms.TextInput({"list": "responders", "autocomplete": "off"}),
    )
    description = text("What happened?", required=False, rows=3)
    urgent = forms.BooleanField(label="Urgent: another call from here could go wrong", required=False)
    call_at = forms.DateTimeField(
        label="Time of the call",
        required=False,
        widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"),
    )
    incident = forms.CharField(label="Incident number", required=False, max_length=60)
    picture = forms.FileField(
        required=False,
        widget=forms.FileInput({"accept": ",".join(pictures.CONTENT_TYPES.values()), "data-most": pictures.MOST_BYTES}),
    )

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        data["spot"] = parsing.coordinates(data.get("spot") or data.get("address", ""))
        data["urgency"] = Urgency.URGENT if data.pop("urgent", False) else Urgency.ROUTINE
        if data.get("problem") != Problem.WRONG_RESPONDER:
            data["service"] = data["right_responder"] = ""
        # Sent again, the form adds to its report. With another problem or place in it, it is another report.
        if data.get("key"):
            data["key"] = uuid.uuid5(data["key"], f"{data.get('problem')} {data.get('address')} {data['spot']}")
        return data


class JoinForm(ReportForm):
    key = None  # type: ignore[assignment]
    problem = forms.ChoiceField(choices=Problem.choices, required=False)


@takes_files
@require_http_methods(["GET", "HEAD", "POST"])
def new(request: SignedInRequest) -> HttpResponse:
    if not filing.regions_of(request.user).exists():
        raise PermissionDenied("Your role can read reports, but not file them.")
    form = ReportForm(request.POST, request.FILES) if request.method == "POST" else ReportForm()
    if form.is_valid():
        with refusal_on(form):
            report = filing.file(request.user, **form.cleaned_data)
            messages.success(
                request, f"Your report is with {report.agency or 'region staff'}. You will be told about each step."
            )
            return go_to(request, report.get_absolute_url())
    return _show(request, form)


def _show(request: SignedInRequest, form: ReportForm) -> HttpResponse:
    dataset = sources.accepted_for(request.user)
    responders = {name for service in Service.values for name in responder_names(dataset, service)}
    context = {"map": accepted_map(request, dataset), "responders": sorted(responders)}
    return show_form(request, "discrepancies/new.html", form, context)


@require_safe
def place(request: SignedInRequest) -> HttpResponse:
    """What the accepted data says at the chosen place, whose it is, and the open reports near it."""
    spot: Spot | None = parsing.coordinates(request.GET.get("spot", ""))
    if not spot or not (regions := filing.regions_of(request.user)):
        raise Http404
    dataset = sources.accepted_for(request.user)
    county = next(filter(None, (places.responsible(region, spot, None) for region in regions)), None)
    on_their_map = county and dataset.only([county]).versions
    context = {
        "county": county,
        "facts": surroundings(dataset, spot).facts() if on_their_map else {},
        "nearby": places.nearby(request.user, spot),
    }
    return render(request, "discrepancies/place.html", context)


@takes_files
@require_POST
def join(request: SignedInRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(places.joinable(request.user), pk=pk)
    form = JoinForm(request.POST, request.FILES)
    if form.is_valid():
        with refusal_on(form):
            entered = dict(form.cleaned_data)
            filing.join(report, request.user, entered.pop("description"), **entered)
            messages.success(request, "You have joined this report, and will be told about each step.")
            return go_to(request, report.get_absolute_url())
    return _show(request, form)


@require_http_methods(["GET", "HEAD", "POST"])
@with_findings
def from_findings(request: SignedInRequest, upload: Upload) -> HttpResponse:
    user = require_staff(request.user, upload.region)
    if not (findings := Finding.objects.of(upload).filter(pk__in=chosen_ids(request))):
        return redirect("results:workbench", upload.pk)
    action = Action(
        "File the discrepancy",
        lambda note: filing.from_findings(upload, findings, user, note),
        "It is filed, and the county is told.",
        {"note": text("Note to the county", required=False)},
        style="primary",
        then=lambda report: report,
    )
    allowed = days_text(profile_for(upload.region).deadlines.discrepancy_business_days, "business day")
    context = {"upload": upload, "findings": findings, "action": action, "allowed": allowed}
    return take(request, {"file": action}) or render(request, "discrepancies/from_findings.html", context)

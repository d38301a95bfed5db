"""Asking for exceptions, and the queue in which staff decide on them."""

from functools import partial
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.views.decorators.http import require_http_methods, require_safe

from frontend.decisions.asking import attempt, preview
from frontend.forms import SignedInRequest, posted, refusal_on
from frontend.results.maps import geojson
from frontend.results.pages import can_edit, filters_in, upload_map, with_findings
from portal.tenancy.models import Agency
from qc.checks import CATALOGUE
from submissions.results import exceptions
from submissions.results.fix_first import Gain
from submissions.results.models import Finding, FindingException
from submissions.results.standings import standings
from submissions.results.verdicts import verdict
from submissions.uploads.models import Upload
from submissions.workbench.filters import filtered_findings

PAGE_SIZE = 50
SAMPLE = 8
Status = FindingException.Status


class IdsField(forms.Field):
    widget = forms.MultipleHiddenInput

    def to_python(self, values: Any) -> list[int]:
        return [forms.IntegerField(min_value=1, max_value=2**63 - 1).clean(value) for value in values or ()]


def chosen_ids(request: SignedInRequest) -> list[int]:
    try:
        return IdsField(required=False).clean([id for ids in request.GET.getlist("chosen") for id in ids.split(",")])
    except ValidationError as error:
        raise ValidationError({"chosen": error.messages}) from None


class AskForm(forms.Form):
    reason = forms.CharField(
        label="Why is the data right as it stands?",
        max_length=exceptions.MOST_TEXT,
        widget=forms.Textarea(attrs={"rows": 3, "autofocus": True}),
        help_text="Region staff read this when they decide. It is kept with the exception.",
    )


class DecisionForm(forms.Form):
    chosen = IdsField(required=False)
    action = forms.ChoiceField(choices=[(name, name) for name in ("approve", "refuse", "withdraw")])
    note = forms.CharField(
        required=False,
        max_length=exceptions.MOST_TEXT,
        widget=forms.Textarea(attrs={"rows": 2}),
        help_text="Needed to refuse or withdraw.",
    )
    last_day = forms.DateField(
        label="Approve through",
        required=False,
        widget=forms.DateInput(attrs={"type": "date"}),
        help_text="If you leave this empty, the exception lasts until it is withdrawn or the feature changes.",
    )


@require_http_methods(["GET", "HEAD", "POST"])
@with_findings
def ask(request: SignedInRequest, upload: Upload) -> HttpResponse:
    """For the findings that the address names with `chosen` or, if it names none, all that pass its filters."""
    if not can_edit(request, upload):
        raise PermissionDenied("Only a county's coordinators and region staff can ask for exceptions.")
    filters, chosen = filters_in(request), chosen_ids(request)
    findings = Finding.objects.of(upload).filter(pk__in=chosen) if chosen else filtered_findings(upload, filters)
    back = filters | ({"finding": str(chosen[0])} if chosen else {})
    workbench = f"{reverse('results:workbench', args=[upload.pk])}?{urlencode(back)}"
    form = AskForm(posted(request))
    if form.is_valid():
        with refusal_on(form):
            count = exceptions.request_exceptions(upload, findings, request.user, form.cleaned_data["reason"]).count()
            messages.success(request, f"You asked for {exceptions.counted(count)}. Region staff have been told.")
            return redirect(workbench)
    wanted = exceptions.open_to_request(findings)
    by_check = dict(wanted.order_by("check_id").values_list("check_id").annotate(Count("id")))
    context = {
        "upload": upload,
        "form": form,
        "count": sum(by_check.values()),
        "most": exceptions.MOST_AT_ONCE,
        "checks": [(CATALOGUE[check], count) for check, count in by_check.items() if check in CATALOGUE],
        "sample": wanted.only("severity", "message")[:SAMPLE],
        "workbench": workbench,
    }
    return render(request, "results/ask.html", context)


@require_safe
def queue(request: SignedInRequest) -> HttpResponse:
    agencies = Agency.objects.visible_to(request.user)
    if not agencies:
        raise Http404
    agency = get_object_or_404(agencies, slug=request.GET["agency"]) if request.GET.get("agency") else None
    visible = FindingException.objects.visible_to(request.user).with_status()
    visible = visible.filter(agency=agency) if agency else visible
    counts = dict(visible.values_list("status").annotate(Count("batch", distinct=True)))
    status = request.GET.get("status", "")
    if status not in Status.values:
        status = next((each for each in Status.values if each in counts), Status.REQUESTED)
    # Those that wait are a queue, the longest wait first. The others are a record, the latest first.
    requests = exceptions.requests(visible.filter(status=status))
    requests = requests.order_by("requested_at" if status == Status.REQUESTED else "-requested_at", "batch")
    context = {
        "agencies": agencies,
        "agency": agency,
        "status": status,
        "tabs": [(value, label, counts.get(value, 0)) for value, label in Status.choices],
        "page": Paginator(requests, PAGE_SIZE).get_page(request.GET.get("page")),
    }
    return render(request, "results/queue.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def request_page(request: SignedInRequest, batch: UUID) -> HttpResponse:
    asked = FindingException.objects.visible_to(request.user).filter(batch=batch)
    first = asked.select_related("agency__region", "requested_by").order_by("id").first()
    if first is None:
        raise Http404
    timezone.activate(first.agency.region.zone)
    form, subject = DecisionForm(posted(request)), exceptions.subject_of(first.agency, batch)
    if form.is_valid():
        with refusal_on(form):
            trial = attempt(request, subject, partial(_decide, request, asked, **form.cleaned_data))
            if not trial.is_kept:
                return preview(request, trial, f"{form.cleaned_data['action'].title()} the exceptions")
            messages.success(request, trial.result)
            return redirect(request.get_full_path())
    listed = asked.with_status().select_related("decided_by", "withdrawn_by").order_by("id")
    page = Paginator(listed, PAGE_SIZE).get_page(request.GET.get("page"))
    counts = dict(asked.with_status().values_list("status").annotate(Count("id")))
    context = {
        "first": first,
        "subject": subject,
        "page": page,
        "form": form,
        "rows": [(each, None) for each in page],
        "checks": [CATALOGUE[check] for check in {each.check_id: None for each in page} if check in CATALOGUE],
        "can_decide": Status.REQUESTED in counts and Agency.objects.managed_by(request.user).contains(first.agency),
        "can_withdraw": counts.keys() & {Status.REQUESTED, Status.APPROVED}
        and Agency.objects.editable_by(request.user).contains(first.agency),
    }
    latest = Upload.objects.checked().filter(agency=first.agency, pruned_at=None, kind=Upload.Kind.DATA).first()
    if latest:
        context |= _in_latest_upload(latest, list(page))
    if Status.REQUESTED in counts:
        context["if_approved"] = _if_approved(first, asked, latest)
    return render(request, "results/request.html", context)


def _decide(
    request: SignedInRequest, asked: exceptions.Exceptions, action: str, chosen: list[int], note: str, last_day: Any
) -> str:
    asked = asked.filter(pk__in=chosen) if chosen else asked
    if action == "approve":
        return f"You approved {exceptions.counted(exceptions.approve(asked, request.user, note, last_day))}."
    if action == "refuse":
        return f"You refused {exceptions.counted(exceptions.refuse(asked, request.user, note))}."
    return f"You withdrew {exceptions.counted(exceptions.withdraw(asked, request.user, note))}."


def _in_latest_upload(upload: Upload, shown: list[FindingException]) -> dict[str, Any]:
    """Where the findings now are."""
    same = Finding.objects.filter(upload=upload, fingerprint__in=[each.fingerprint for each in shown]).defer("shape")
    by_fingerprint = {each.fingerprint: each for each in same}
    current = [by_fingerprint.get(each.fingerprint) for each in shown]
    context: dict[str, Any] = {
        "upload": upload,
        "fitting": FindingException.objects.filter(pk__in=[each.pk for each in shown]).fitting(same),
        "map": upload_map(upload),
        "rows": list(zip(shown, current, strict=True)),
        "drawn": [{"kind": each.severity, "after": geojson(each.geom)} if each else {} for each in current],
    }
    return context


def _if_approved(
    first: FindingException, asked: exceptions.Exceptions, latest: Upload | None
) -> list[tuple[Upload, list[Gain], bool]]:
    """For the file it was asked from, the last one submitted and the latest: the rates, and if it would then pass."""
    submitted = first.agency.monthly_submissions.last()
    found = []
    for upload in dict.fromkeys([first.upload, submitted.upload if submitted else None, latest]):
        if upload and not upload.pruned_at:
            now, then = verdict(upload), exceptions.verdict_if_approved(upload, asked)
            gains = map(Gain, standings(now).values(), standings(then).values())
            found.append(
                (upload, [each for each in gains if each.before != each.after], then["passed"] and not now["passed"])
            )
    return [each for each in found if each[1]]

"""The ALI desk: whose fault each mismatch is, and the requests to correct the records."""

import hashlib
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from frontend.actions import Action, take, text
from frontend.forms import SignedInRequest, refusal_as_message
from frontend.windows.pages import county_of
from portal.tenancy.permissions import may_edit
from submissions.ali import requests, sorting, workbook
from submissions.ali.doubts import doubt_about
from submissions.ali.models import ChangeRequest
from submissions.ali.records import FIELDS, Extract, Values, address_of
from submissions.ali.sorting import Whose
from submissions.discrepancies.privacy import masked
from submissions.results.verdicts import verdict

PAGE_SIZE = 50
APPROVED = "It is approved. Download the workbook when you are ready to send."
Status = ChangeRequest.Status


@require_http_methods(["GET", "HEAD", "POST"])
def desk(request: SignedInRequest, slug: str) -> HttpResponse:
    agency, user = county_of(request, slug), request.user
    extract, asked, can_edit = (
        Extract.latest(agency),
        ChangeRequest.objects.filter(agency=agency),
        may_edit(user, agency),
    )
    found = sorting.mismatches(extract) if extract else []
    lists: dict[str, Any] = {whose: [each for each in found if each.whose == whose] for whose in Whose.values}
    tabs = [(whose.value, whose.label, sum(len(each.records) for each in lists[whose])) for whose in Whose]
    lists |= {"requests": asked.open(), "ended": asked.exclude(ended_at=None).order_by("-ended_at", "id")}
    tabs += [("requests", "Open requests", lists["requests"].count()), ("ended", "Ended", lists["ended"].count())]
    show = request.GET.get("show", "")
    show = show if show in lists else next((name for name, _, count in tabs if count), Whose.RECORD.value)
    page = Paginator(lists[show], PAGE_SIZE).get_page(request.GET.get("page"))
    approvals = {
        f"approve-{each.key}": Action(
            "Approve", partial(requests.approve_mismatch, agency, user, each.key), APPROVED, style="small"
        )
        for each in lists[Whose.RECORD]
        if can_edit and each.new
    }
    to_send = asked.filter(status=Status.APPROVED)
    mark = Action("Mark them as sent", partial(requests.mark_sent, agency, user), "They are marked as sent.")
    # The download does not load the page again, so the button must be there before it.
    actions = {"sent": mark} if can_edit and to_send.exists() else {}
    # It is named for the rows that it takes, so that it never approves any that were not on the page.
    shown = [each.key for each in page if show == Whose.RECORD and f"approve-{each.key}" in approvals]
    all_name = f"approve-{hashlib.sha256(''.join(shown).encode()).hexdigest()[:16]}"
    if len(shown) > 1:
        approve_all = partial(requests.approve_mismatches, agency, user, shown)
        actions[all_name] = Action(f"Approve these {len(shown)}", approve_all, APPROVED, style="small")
    if response := take(request, approvals | actions):
        return response
    context = {
        "agency": agency,
        "can_edit": can_edit,
        "extract": extract,
        "rates": extract and verdict(extract.upload)["ali"],
        "to_send": to_send.count(),
        "waiting": asked.waiting().count(),
        "drafts": asked.filter(status=Status.DRAFT).count(),
        "mark_sent": actions.get("sent"),
        "approve_all": actions.get(all_name),
        "tabs": tabs,
        "show": show,
        "page": page,
        "rows": [(each, approvals.get(f"approve-{each.key}")) for each in page] if show in Whose.values else None,
    }
    return render(request, "ali/desk.html", context)


def _value_fields(initial: Values) -> dict[str, forms.Field]:
    return {
        key: forms.CharField(label=label, required=False, max_length=100, initial=initial.get(key))
        for key, label in FIELDS.items()
    }


@require_http_methods(["GET", "HEAD", "POST"])
def mismatch(request: SignedInRequest, slug: str, key: str) -> HttpResponse:
    agency, user = county_of(request, slug), request.user
    extract, desk_url = Extract.latest(agency), reverse("ali:desk", args=[slug])
    if not extract or not (found := sorting.by_key(agency).get(key)):
        messages.warning(request, requests.CHANGED_MEANWHILE)
        return redirect(desk_url)
    choices = [
        (each.object_id, f"{address_of(each.values)}, ESN {each.values['esn'] or 'blank'} (record {each.object_id})")
        for each in found.records
    ]
    records = forms.TypedMultipleChoiceField(
        choices=choices, coerce=int, initial=list(dict(choices)), widget=forms.CheckboxSelectMultiple
    )
    approve = Action(
        "Approve the request",
        lambda records, **new: requests.approve_mismatch(agency, user, key, new, records),
        APPROVED,
        {"records": records} | _value_fields(found.new),
        then=lambda _: desk_url,
    )
    actions = {"approve": approve} if may_edit(user, agency) else {}
    context = {"agency": agency, "upload": extract.upload, "mismatch": found, "choices": choices}
    return take(request, actions) or render(request, "ali/mismatch.html", context | {"action": actions.get("approve")})


@require_http_methods(["GET", "HEAD", "POST"])
def change_request(request: SignedInRequest, pk: int) -> HttpResponse:
    found, user = get_object_or_404(ChangeRequest.objects.visible_to(request.user), pk=pk), request.user
    timezone.activate(found.agency.region.zone)
    actions = {}
    if not found.ended_at and may_edit(user, found.agency):
        note = text("Why", required=bool(found.discrepancy_id))
        actions["close"] = Action(
            "Close the request", partial(requests.close, found, user), "It is closed.", {"note": note}
        )
    if actions and found.status == Status.DRAFT:
        address = forms.CharField(
            label="The record’s address, as the ALI screen showed it",
            max_length=200,
            required=False,
            initial=masked(found.discrepancy.address) if found.discrepancy else "",
            help_text="Leave it empty if no record was found, and give the whole address below.",
        )
        last_digits = forms.RegexField(
            r"^[0-9]{0,4}$",
            label="Last four digits of the telephone number",
            required=False,
            help_text="Needed only where an address has several records. They are not kept.",
        )
        actions["approve"] = Action(
            "Approve the request",
            lambda address, last_digits, **new: requests.approve_draft(found, user, new, address, last_digits),
            APPROVED,
            {"address": address, "last_digits": last_digits} | _value_fields({}),
            then=lambda _: (
                found.get_absolute_url() if doubt_about(found) else reverse("ali:desk", args=[found.agency.slug])
            ),
        )
    if response := take(request, actions):
        return response
    context = {"found": found, "doubt": doubt_about(found), "action": actions.pop("approve", None), "actions": actions}
    return render(request, "ali/request.html", context)


@require_safe
def download(request: SignedInRequest, slug: str) -> HttpResponseBase:
    agency = county_of(request, slug)
    with refusal_as_message(request):
        return workbook.download(agency, request.user)
    return redirect("ali:desk", slug)

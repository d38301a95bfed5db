"""One month of a county, and what staff can decide about it."""

from dataclasses import dataclass
from datetime import date
from functools import partial

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_http_methods

from frontend.actions import Action, day, take, text
from frontend.forms import SignedInRequest
from frontend.windows.accepting import accepting
from frontend.windows.pages import county_of
from portal.tenancy.permissions import is_staff
from submissions.calendar import extensions
from submissions.decisions import trying
from submissions.decisions.subjects import Subject
from submissions.features.models import LayerVersion
from submissions.grading import returning
from submissions.grading.layers import layer_labels
from submissions.grading.models import Acceptance
from submissions.grading.standing import Ledger, Standing
from submissions.grading.states import LayerState
from submissions.grading.verdicts import month_verdict
from submissions.profiles import profile_for
from submissions.reports.models import PerformanceReport
from submissions.reports.performance.agreement import agreement
from submissions.windows.duties import duties

_NOTHING_TO_SAY = (LayerState.PASSED, LayerState.BY_STAFF, LayerState.CARRIED, LayerState.EMPTY)


@dataclass(frozen=True)
class _LayerRow:
    label: str
    paid: Acceptance | None
    too_late: Acceptance | None
    """It is accepted, but does not count for the month."""
    trouble: str
    """What keeps it from being accepted in the last submission."""


@require_http_methods(["GET", "HEAD", "POST"])
def month_page(request: SignedInRequest, slug: str, month: date) -> HttpResponse:
    agency = county_of(request, slug)
    ledger = Ledger([agency])
    standing = ledger.standing(agency, month)
    actions = _staff_actions(request, standing) if is_staff(request.user, agency.region) else {}
    if response := take(request, actions):
        return response
    context = {
        "agency": agency,
        "standing": standing,
        "actions": actions,
        "submissions": [
            (each, standing.timing(each), month_verdict(each, ledger)) for each in reversed(standing.submissions)
        ],
        "layers": _layer_rows(standing),
        "subject": Subject.of(agency),
        "needs_revision": False in agreement([standing]).values(),
        "duties": duties(ledger, month)[agency],
        "report": PerformanceReport.objects.visible_to(request.user).filter(agency=agency, month=month).first(),
    }
    return render(request, "windows/month.html", context)


def _layer_rows(standing: Standing) -> list[_LayerRow]:
    last = next(reversed(standing.in_time or standing.submissions), None)
    states = {key: LayerState(state) for key, state in last.states.items()} if last else {}
    troubles = {key: str(state.label) for key, state in states.items() if state not in _NOTHING_TO_SAY}
    accepted = {each.layer: each for each in standing.acceptances if not each.withdrawn_at}
    too_late = {key: each for key, each in accepted.items() if key not in standing.used}
    profile = profile_for(standing.agency.region)
    return [
        _LayerRow(layer.label, standing.used.get(key), too_late.get(key), troubles.get(key, ""))
        for key, layer in profile.layers.items()
        if key in {*profile.paid_layers, *standing.used, *too_late, *troubles}
    ]


def _staff_actions(request: SignedInRequest, standing: Standing) -> dict[str, Action]:
    agency, user, latest, dates = standing.agency, request.user, standing.latest, standing.window.dates
    actions, subject = {}, Subject.of(agency)
    if latest and not latest.returned_at:
        taken = list(dict.fromkeys(latest.acceptances.in_force().values_list("layer", flat=True)))
        withdraw = forms.MultipleChoiceField(
            label="Layers that are no longer accepted",
            choices=list(zip(taken, layer_labels(latest.upload.profile, taken), strict=True)),
            required=False,
            widget=forms.CheckboxSelectMultiple,
        )
        fields = {"note": text("What must the county correct?"), **({"withdraw": withdraw} if taken else {})}
        send_back = partial(returning.return_submission, latest, user)
        actions["return"] = Action(
            "Return for correction",
            send_back,
            "It is returned, and the county is told.",
            fields,
            subject=subject,
            asks=trying.always,
        )
    if latest and (not latest.recheck_id or latest.has_stalled_recheck):
        troubled = [key for key, state in latest.states.items() if state not in _NOTHING_TO_SAY]
        failing = LayerVersion.objects.filter(uses__upload=latest.upload, layer__in=troubled)
        if unaccepted := failing.exclude(pk__in=latest.acceptances.in_force().values("version")):
            actions["accept"] = accepting(request, agency, "Accept a failing layer", unaccepted)
    if latest and standing.is_closed:
        help_text = "The month is judged again by today’s exceptions and accepted layers, and by any later deadline."
        actions["reopen"] = Action(
            "Reopen the month",
            partial(returning.reopen_month, agency, standing.month, user),
            "The month was judged again, and the county is told.",
            {"reason": text("Reason", help_text=help_text)},
            subject=subject,
            asks=trying.always,
        )
    actions["extend"] = Action(
        "Grant an extension",
        partial(extensions.grant_extension, agency, standing.month, user),
        "The extension is granted, and the county is told.",
        {
            "closes": day("The window closes on", initial=dates.closes),
            "correction_closes": day("Corrections close on", initial=dates.correction_closes),
            "reason": text("Reason", help_text="It goes into the month’s report."),
        },
        subject=subject,
    )
    return actions

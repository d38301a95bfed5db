"""A county's duties, and every county's for the region."""

from functools import partial
from itertools import groupby

from django import forms
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from frontend.actions import Action, day, take, text
from frontend.forms import SignedInRequest
from frontend.windows.pages import county_of, overseen_region
from portal.accounts.models import User
from portal.tenancy.models import Region
from portal.tenancy.permissions import is_staff, may_edit
from submissions.decisions.subjects import DUTIES, DUTY_RULES, Subject
from submissions.duties import schedule, services
from submissions.duties.models import DutyRule, Needs, When
from submissions.duties.schedule import Occurrence
from submissions.grading.standing import Ledger
from submissions.releases import border_roads
from submissions.releases.models import BorderRoad


def _evidence_fields(rule: DutyRule) -> dict[str, forms.Field]:
    if rule.needs == Needs.CHECK:
        return {}
    return {"note": text("Note", required=False), "file": forms.FileField(required=rule.needs == Needs.FILE)}


def _actions(duty: Occurrence, user: User, *, as_staff: bool) -> dict[str, Action]:
    if not (evidence := duty.evidence):
        give = partial(services.give, duty.agency, user, duty.key, duty.due)
        label = "Mark as done" if duty.rule.needs == Needs.CHECK else "Give the evidence"
        action = Action(label, give, "It is recorded.", _evidence_fields(duty.rule), "small")
        return {f"give-{duty.key}-{duty.due}": action} if duty.rule.needs != Needs.SEEN else {}
    actions, take_back = {}, partial(services.take_back, evidence, user)
    if as_staff and not evidence.confirmed_at:
        actions["confirm"] = Action(
            "Confirm", partial(services.confirm, evidence, user), "It is confirmed.", style="small"
        )
    if as_staff and duty.rule.needs != Needs.SEEN:
        actions["return"] = Action(
            "Return", take_back, "The county is told.", {"reason": text("What is lacking?")}, "small"
        )
    elif not evidence.confirmed_at:
        actions["return"] = Action("Take back", take_back, "It is to do again.", style="small")
    for action in actions.values():
        action.subject = services.subject_of(evidence)
    return {f"{name}-{evidence.pk}": action for name, action in actions.items()}


@require_http_methods(["GET", "HEAD", "POST"])
def county(request: SignedInRequest, slug: str) -> HttpResponse:
    agency, user = county_of(request, slug), request.user
    can_edit, as_staff = may_edit(user, agency), is_staff(user, agency.region)
    rows = [
        (each, _actions(each, user, as_staff=as_staff) if can_edit else {})
        for each in schedule.current(Ledger([agency]))
    ]
    notices = [
        (rule, {f"notice-{rule.key}": action} if can_edit and rule.needs != Needs.SEEN else {})
        for rule in schedule.rules_of(agency.region).values()
        if rule.when == When.NOTICE and not rule.ended_on
        for fields in [{"day": day("Day of the meeting")} | _evidence_fields(rule)]
        for action in [
            Action("Give notice", partial(services.give, agency, user, rule.key), "Staff are told.", fields, "small")
        ]
    ]
    roads = [
        (road, {f"road-{road.pk}": action} if can_edit else {})
        for road in BorderRoad.objects.filter(Q(keeper=agency) | Q(other=agency))
        for action in [
            Action("Take back", partial(border_roads.take_back, road, user), "It is open again.", style="small")
        ]
    ]
    if response := take(
        request, {name: action for _, own in (*rows, *notices, *roads) for name, action in own.items()}
    ):
        return response
    titles = {key: rule.title for key, rule in schedule.rules_of(agency.region).items()}
    context = {
        "agency": agency,
        "notices": notices,
        "roads": roads,
        "subject": Subject.of(agency, DUTIES),
        "returned": [(titles.get(each.key, each.key), each) for each in schedule.returned(agency, timezone.now())],
        "lists": [
            ("To do", [row for row in rows if row[0].awaits_county], "Nothing is due."),
            ("The past year", [row for row in reversed(rows) if not row[0].awaits_county], "Nothing is recorded yet."),
        ],
    }
    return render(request, "duties/county.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def region(request: SignedInRequest, slug: str) -> HttpResponse:
    owner = overseen_region(request, slug)
    agencies = list(owner.agencies.all())
    actions = _staff_actions(owner, request.user) if is_staff(request.user, owner) else {}
    if response := take(request, actions):
        return response
    found = sorted(schedule.current(Ledger(agencies)) if agencies else [], key=lambda each: (each.due, each.key))
    rows = [list(group) for _, group in groupby(found, lambda each: (each.due, each.key))]
    lists: dict[str, list[list[Occurrence]]] = {"Due, or to confirm": [], "Later": [], "Past": []}
    (due, later, past), now = lists.values(), timezone.now()
    soon = now + schedule.SOON
    for row in rows:
        if any(each.awaits_staff or (each.awaits_county and each.due_at <= soon) for each in row):
            due.append(row)
        elif row[0].due_at > now:
            later.append(row)
        else:
            past.insert(0, row)
    due.sort(key=lambda row: not any(each.awaits_staff for each in row))
    context = {
        "region": owner,
        "lists": lists.items(),
        "actions": actions,
        "counties": len(agencies),
        "subject": Subject(owner, DUTIES),
    }
    return render(request, "duties/region.html", context)


def _staff_actions(region: Region, user: User) -> dict[str, Action]:
    def fields(**first: forms.Field) -> dict[str, forms.Field]:
        counties = forms.ModelMultipleChoiceField(
            region.agencies.all(),
            label="Counties",
            required=False,
            widget=forms.CheckboxSelectMultiple,
            help_text="Check none for all.",
        )
        details = {
            "text": text("Details", required=False),
            "due": day("Due on"),
            "file": forms.FileField(required=False),
        }
        return first | details | {"agencies": counties}

    rules = [each for each in schedule.rules_of(region).values() if not each.ended_on]
    add, done, actions = partial(services.add, region, user), "The counties are told.", {}
    if kinds := [(each.key, each.title) for each in rules if each.when == When.ANNOUNCED]:
        about = forms.CharField(label="About", max_length=120, required=False)
        kind = forms.ChoiceField(label="The counties are to", choices=kinds)
        actions["announce"] = Action(
            "Announce guidance, a meeting or a change", add, done, fields(kind=kind, title=about)
        )
    own = fields(
        title=forms.CharField(label="What the counties are to do", max_length=200),
        when=forms.ChoiceField(label="Repeats", choices=[(each, When(each).label) for each in services.STAFF_WHEN]),
        needs=forms.ChoiceField(label="Evidence", choices=[(each, each.label) for each in services.STAFF_NEEDS]),
    )
    actions["add"] = Action("Add a duty of your own", add, done, own)
    if running := [(each.key, f"{each}, {each.due:%b %d, %Y}" if each.pk else str(each)) for each in rules if each.due]:
        key = forms.ChoiceField(label="Duty", choices=running)
        actions["end"] = Action(
            "End a duty",
            partial(services.end, region, user),
            "It has ended.",
            {"key": key},
            subject=Subject(region, DUTY_RULES),
        )
    return actions

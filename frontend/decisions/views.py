from functools import partial

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from frontend.actions import Action, take, text
from frontend.forms import SignedInRequest
from portal.tenancy.models import Agency
from submissions.decisions import trying, undoing
from submissions.decisions.models import Decision, DecisionQuerySet

_PAGE_SIZE = 30


def listed(request: SignedInRequest, decisions: DecisionQuerySet) -> DecisionQuerySet:
    shown = decisions.visible_to(request.user).select_related("region", "agency", "made_by", "undoing")
    return shown.defer("changed_facts", "changed_results", "undoing__changed_facts", "undoing__changed_results")


@require_safe
def index(request: SignedInRequest) -> HttpResponse:
    if not (agencies := Agency.objects.visible_to(request.user)):
        raise Http404
    agency = get_object_or_404(agencies, slug=request.GET["agency"]) if request.GET.get("agency") else None
    timezone.activate((agency or agencies[0]).region.zone)
    decisions = listed(request, Decision.objects.filter(agency=agency) if agency else Decision.objects.all())
    page = Paginator(decisions, _PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "decisions/list.html", {"agencies": agencies, "agency": agency, "page": page})


@require_http_methods(["GET", "HEAD", "POST"])
def detail(request: SignedInRequest, pk: int) -> HttpResponse:
    decision = get_object_or_404(Decision.objects.visible_to(request.user), pk=pk)
    timezone.activate(decision.region.zone)
    actions = {}
    if undoing.may_take_back(request.user, decision):
        actions["take-back"] = Action(
            "Take it back",
            partial(undoing.take_back, decision, request.user),
            "The decision is taken back.",
            {"reason": text("Why is it taken back?", help_text="You will see what that changes before it is done.")},
            then=lambda _: decision.link or decision,
            subject=undoing.subject_of(decision),
            asks=trying.always,
        )
    if response := take(request, actions):
        return response
    obstacle = undoing.obstacle(decision, request.user) if actions else ""
    context = {"decision": decision, "action": actions.get("take-back"), "obstacle": obstacle}
    return render(request, "decisions/detail.html", context)

"""The administrator's page of webhooks."""

from functools import partial

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_http_methods

from frontend.actions import Action, take
from frontend.forms import SignedInRequest
from submissions.deliveries import webhooks
from submissions.deliveries.models import Delivery, Webhook


class _DeliveryField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Delivery) -> str:
        return f"{obj} ({obj.region})"


@require_http_methods(["GET", "HEAD", "POST"])
def page(request: SignedInRequest) -> HttpResponse:
    if not request.user.is_superuser:
        raise PermissionDenied("Only an administrator of the installation can see webhooks.")
    fields = {
        "delivery": _DeliveryField(Delivery.objects.select_related("region")),
        "url": forms.URLField(label="The receiver’s address", max_length=500, assume_scheme="https"),
    }
    register = partial(webhooks.register, user=request.user)
    add = Action("Register a webhook", register, "It is registered. Give the receiver its secret.", fields, "primary")
    rows = [
        (
            each,
            Action(
                "Remove",
                partial(webhooks.remove, each, request.user),
                "It is removed.",
                style="small",
                confirm="Remove it?",
            ),
        )
        for each in Webhook.objects.select_related("delivery__region").order_by("id")
    ]
    actions = {"add": add} | {f"remove-{each.pk}": action for each, action in rows}
    return take(request, actions) or render(request, "deliveries/webhooks.html", {"add": add, "rows": rows})

"""Setting deliveries up, and seeing who has fetched which release."""

from functools import partial
from typing import Any
from uuid import UUID

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from frontend.actions import Action, prepare, take
from frontend.forms import SignedInRequest
from frontend.uploads.sending import takes_files
from frontend.windows.pages import overseen_region
from portal.accounts.models import User
from portal.mail.notify import absolute_url
from portal.tenancy.models import Region
from portal.tenancy.permissions import is_staff
from qc.deliver.forms import FORMAT_NAMES
from qc.intake import crs
from submissions.administration.regions import standards
from submissions.deliveries import building, packages, services
from submissions.deliveries.models import Delivery
from submissions.deliveries.reading import psap_boundaries
from submissions.profiles import profile_for
from submissions.releases.datasets import Dataset

_RELEASES_SHOWN = 6


def _settings(region: Region, delivery: Delivery | None = None) -> dict[str, forms.Field]:
    boundaries = {
        *psap_boundaries(Dataset.accepted(region.agencies.all())),
        *filter(None, [delivery and delivery.boundary]),
    }
    unchanged = "As it is" if delivery else "The sample’s, or a file geodatabase"
    fields: dict[str, forms.Field] = {
        "name": forms.CharField(label="Name", max_length=100, help_text="Such as “Sheriff’s dispatch map”."),
        "psap": forms.ModelChoiceField(
            region.psaps.all(),
            label="For the staff of",
            required=False,
            empty_label="No PSAP: only a vendor or the public",
        ),
        "format_": forms.ChoiceField(
            label="File format", choices=[("", unchanged), *FORMAT_NAMES.items()], required=False
        ),
        "crs": forms.CharField(
            label="Coordinate system, as an EPSG code",
            required=False,
            max_length=20,
            help_text="Leave it empty to keep it as it is."
            if delivery
            else "Leave it empty for the sample’s, or for WGS 84.",
        ),
        "counties": forms.ModelMultipleChoiceField(
            region.agencies.all(), label="Only these counties", required=False, widget=forms.CheckboxSelectMultiple
        ),
        "boundary": forms.ChoiceField(
            label="Only this PSAP’s boundary",
            choices=[("", "None"), *((each, each) for each in sorted(map(str, boundaries)))],
            required=False,
            help_text="With no county and no boundary, it holds the whole region.",
        ),
        "margin_miles": forms.FloatField(label="Margin around those, in miles", min_value=0, max_value=50, initial=1),
        "is_public": forms.BooleanField(label="Public: anyone with its address can fetch it", required=False),
    }
    for name in ("name", "psap", "boundary", "margin_miles", "is_public") if delivery else ():
        fields[name].initial = getattr(delivery, name)
    if delivery:
        fields["counties"].initial = delivery.counties.all()
    return fields


def _save(
    delivery: Delivery, user: User, format_: str, crs: str, counties: Any, sample: Any = None, **given: Any
) -> Delivery:
    system = services.checked_crs(crs)
    form = services.form_for(delivery.region, given["profile"], sample) if "profile" in given else delivery.form
    for name, value in given.items():
        setattr(delivery, name, value)
    return services.save(delivery, user, form.chosen(format_, system), list(counties))


@takes_files
@require_http_methods(["GET", "HEAD", "POST"])
def index(request: SignedInRequest, slug: str) -> HttpResponse:
    region, actions = overseen_region(request, slug), {}
    if is_staff(request.user, region):
        fields = _settings(region)
        schema = {
            "profile": forms.ChoiceField(
                label="Its schema is a standard’s",
                choices=[("", "No: it is the sample’s"), *standards()],
                required=False,
            ),
            "sample": forms.FileField(
                label="Or a sample of the receiver’s own",
                required=False,
                help_text="A zipped geodatabase, a GeoPackage or zipped shapefiles, empty or filled. It is not kept.",
            ),
        }
        actions["add"] = Action(
            "Set up a delivery",
            partial(_save, Delivery(region=region), request.user),
            "It is set up. Look at each layer’s fields.",
            {"name": fields.pop("name"), **schema, **fields},
            "primary",
            then=lambda delivery: delivery,
        )
    if response := take(request, actions):
        return response
    deliveries = region.deliveries.select_related("psap")
    rows = [(each, each.packages.filter(release__is_current=True).first()) for each in deliveries]
    return render(request, "deliveries/list.html", {"region": region, "rows": rows, "actions": actions})


def overseen_delivery(request: SignedInRequest, pk: UUID) -> Delivery:
    delivery = get_object_or_404(Delivery.objects.filter(region__in=Region.objects.overseen_by(request.user)), pk=pk)
    timezone.activate(delivery.region.zone)
    if request.method == "POST" and not is_staff(request.user, delivery.region):
        raise PermissionDenied("Only region staff can change a delivery.")
    return delivery


@require_http_methods(["GET", "HEAD", "POST"])
def detail(request: SignedInRequest, pk: UUID) -> HttpResponse:
    delivery, user, token = overseen_delivery(request, pk), request.user, ""
    if request.POST.get("action") == "token":  # It is shown this once, so there is no redirect.
        token = services.set_token(delivery, user)
        delivery.refresh_from_db()
    actions = _actions(delivery, user) if is_staff(user, delivery.region) else {}
    if token:
        prepare(actions)
    elif response := take(request, actions):
        return response
    labels = {key: layer.label for key, layer in profile_for(delivery.region).layers.items()}
    shown = building.layers_of(delivery, list(labels))
    systems = filter(None, (crs.identify(each.crs) for each in shown))
    context = {
        "delivery": delivery,
        "actions": actions,
        "token": token,
        "address": absolute_url(delivery.latest_url()),
        "standard": dict(standards()).get(delivery.profile),
        "format": FORMAT_NAMES[delivery.form.format],
        "systems": dict.fromkeys(each.name for each in systems),
        "layers": [
            (place, each, labels.get(each.key), sum(bool(field.fill) for field in each.fields))
            for place, each in enumerate(delivery.form.layers)
            if each in shown
        ],
        "packages": delivery.packages.order_by("-release")
        .select_related("release")
        .prefetch_related("fetches")[:_RELEASES_SHOWN],
        "calls": [each.calls.first() for each in delivery.webhooks.all()],
    }
    return render(request, "deliveries/detail.html", context)


def _actions(delivery: Delivery, user: User) -> dict[str, Action]:
    again = "It is being built again for the release in use and for any draft."
    replaces = "The vendor’s present token will stop working. Make a new one?" if delivery.token_digest else ""
    actions = {
        "change": Action("Change", partial(_save, delivery, user), again, _settings(delivery.region, delivery)),
        "build": Action("Build it again", partial(packages.build_again, delivery), again),
        "token": Action("Make a vendor’s token", str, "", confirm=replaces),
        "revoke": Action(
            "Revoke the token", partial(services.set_token, delivery, user, revoke=True), "It is revoked."
        ),
        "delete": Action(
            "Delete",
            partial(services.delete, delivery, user),
            "It is deleted.",
            style="danger",
            confirm="Its address, its token and its files will be gone for good. Delete it?",
            then=lambda _: reverse("deliveries:list", args=[delivery.region.slug]),
        ),
    }
    return {name: each for name, each in actions.items() if name != "revoke" or delivery.token_digest}

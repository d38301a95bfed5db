"""Which of our values goes into each field of one of a receiver's layers, beside a few finished rows."""

import tempfile
from dataclasses import replace
from pathlib import Path
from uuid import UUID

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from frontend.deliveries.views import overseen_delivery
from frontend.forms import SignedInRequest, posted
from portal.tenancy.permissions import is_staff
from qc.deliver.forms import CASES, MADE_UP, FormLayer
from qc.errors import CannotCheck
from qc.profiles import load_profile
from qc.profiles.model import Profile
from submissions.deliveries import building, services
from submissions.deliveries.models import Delivery
from submissions.profiles import profile_for
from submissions.releases.populating import NENA
from submissions.uploads.files import StorageUnavailable


class LayerForm(forms.Form):
    def __init__(self, layer: FormLayer, profile: Profile, data: object) -> None:
        super().__init__(data)  # type: ignore[arg-type]
        self.layer = layer
        ours = [(key, each.label) for key, each in profile.layers.items() if each.geometry == layer.geometry]
        ours = [each for each in ours if each[0] not in ("ali", "msag")]
        self.fields["key"] = forms.ChoiceField(
            label="Filled from", choices=[("", "Nothing"), *ours], initial=layer.key, required=False
        )
        fills = _fills(layer, profile)
        for place, field in enumerate(layer.fields):
            self.fields[f"fill-{place}"] = forms.ChoiceField(choices=fills, initial=field.fill, required=False)
            self.fields[f"case-{place}"] = forms.ChoiceField(choices=CASES, initial=field.case, required=False)
            self.fields[f"short-{place}"] = forms.BooleanField(initial=field.is_short, required=False)
            for part, words in (("fill", "Our value for"), ("case", "Letter case of"), ("short", "Abbreviate")):
                self.fields[f"{part}-{place}"].widget.attrs["aria-label"] = f"{words} {field.name}"

    def changed_layer(self) -> FormLayer:
        given = self.cleaned_data
        fields = tuple(
            replace(each, fill=given[f"fill-{place}"], case=given[f"case-{place}"], is_short=given[f"short-{place}"])
            for place, each in enumerate(self.layer.fields)
        )
        return replace(self.layer, key=given["key"], fields=fields)


def _fills(layer: FormLayer, profile: Profile) -> list[tuple[str, str]]:
    specs = [each.layers[layer.key] for each in (load_profile(NENA), profile) if layer.key in each.layers]
    own = {field.key: field.label or field.name for spec in specs for field in spec.fields}
    for key, label in [each for each in own.items() if each[0].endswith("_l")]:
        name = " ".join(word for word in label.split() if word != "Left")
        own |= {
            key[:-2]: f"{name}, of either side",
            f"even:{key[:-2]}": f"{name}, of the even side",
            f"odd:{key[:-2]}": f"{name}, of the odd side",
        }
    # A standard may have a field that the region's data lacks.
    own = {
        each.fill: each.fill.replace("_", " ").capitalize()
        for each in layer.fields
        if each.fill and each.fill not in MADE_UP
    } | own
    return [("", "Leave it empty"), *MADE_UP.items(), *sorted(own.items(), key=lambda each: each[1])]


@require_http_methods(["GET", "HEAD", "POST"])
def page(request: SignedInRequest, pk: UUID, place: int) -> HttpResponse:
    delivery = overseen_delivery(request, pk)
    layers = list(delivery.form.layers)
    if place >= len(layers):
        raise Http404
    form = LayerForm(layers[place], profile_for(delivery.region), posted(request))
    if form.is_valid():
        layers[place] = form.changed_layer()
        if "save" in request.POST:
            services.save(delivery, request.user, replace(delivery.form, layers=tuple(layers)))
            messages.success(request, "It is saved, and is being built again.")
            return redirect(request.path)
    examples, why_none = _examples(delivery, layers[place])
    rows = [
        (field, *(form[f"{part}-{at}"] for part in ("fill", "case", "short")), [row[field.name] for row in examples])
        for at, field in enumerate(layers[place].fields)
    ]
    context = {"delivery": delivery, "layer": layers[place], "form": form, "rows": rows, "why_none": why_none}
    return render(request, "deliveries/fields.html", context | {"is_staff": is_staff(request.user, delivery.region)})


def _examples(delivery: Delivery, layer: FormLayer) -> tuple[list[dict[str, object]], str]:
    if not (release := delivery.region.releases.wanted_by_receivers().first()):
        return [], "Finished rows are shown here once a release is built."
    settings.SCRATCH_DIR.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=settings.SCRATCH_DIR) as folder:
        try:
            return building.examples(delivery, release, layer, Path(folder)), ""
        except (CannotCheck, StorageUnavailable) as error:
            return [], str(error)

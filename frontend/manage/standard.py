"""The pages on which a region departs from its standard. Each form edits one part of `Region.overrides`."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from frontend.decisions.asking import attempt
from frontend.forms import SignedInRequest, posted, refusal_on
from frontend.manage.forms import LinesField
from frontend.manage.pages import for_staff, region_page
from portal.tenancy.models import Region
from qc.checks import CATALOGUE, FAMILIES
from qc.profiles import Profile, load_profile
from submissions.administration.regions import MAX_TOLERANCE, exception_codes, save_region
from submissions.decisions import trying
from submissions.decisions.subjects import SETTINGS, Subject

SEVERITIES = [("", "As in the standard"), ("critical", "Critical"), ("significant", "Significant"), ("other", "Other")]

TOLERANCES = {
    "boundary_width_ft": ("A boundary gap or overlap counts when wider than", "ft"),
    "boundary_area_m2": ("Or, instead of that, when larger than", "m² (4,047 make an acre)"),
    "sliver_area_m2": ("A polygon is a sliver when smaller than", "m² (each is 10.8 sq ft)"),
    "follow_ft": ("A road follows a boundary when within", "ft"),
    "coordinates_ft": ("Longitude and latitude may differ from the point by", "ft"),
    "spike_degrees": ("A corner of a polygon is a spike when sharper than", "degrees"),
    "kickback_degrees": ("A bend in a road is a kickback when sharper than", "degrees"),
    "short_road_ft": ("A road segment is too short under", "ft"),
    "dangle_ft": ("A loose end should meet another road within", "ft"),
    "crossing_ft": ("A road that crosses a boundary is a minor finding when it runs past by less than", "ft"),
    "wrong_block_ft": ("A point is on the wrong block when its segment is farther than the nearest by", "ft"),
    "wrong_block_ratio": ("And is also at least this many times as far", "times"),
    "far_from_road_ft": ("A point is too far from its road when farther than", "ft"),
    "count_drop_percent": ("A layer has lost too many features when its count falls by more than", "%"),
    "harm_percent": ("A new version of a layer is held when it affects more addresses than", "%"),
    "edge_road_ft": ("Roads of neighboring counties should meet when within", "ft"),
    "namesake_ft": ("Two streets of the same name count as separate streets when farther apart than", "ft"),
    "served_land_ft": ("A road side with no address points takes its zone from land as far away as", "ft"),
}


class OverridesForm(forms.Form):
    """Its fields' widgets are laid out in rows by the template, which reads what it needs from `about`."""

    def __init__(self, standard: Profile, data: Any, current: Any) -> None:
        super().__init__(data, initial=self.to_initial(current))
        self.about: dict[str, dict[str, Any]] = {}
        self.build(standard)

    def build(self, standard: Profile) -> None:
        raise NotImplementedError

    def add(self, name: str, field: forms.Field, **about: Any) -> None:
        field.required = False
        self.fields[name], self.about[name] = field, about

    def rows(self) -> list[dict[str, Any]]:
        return [{"field": self[name], **about} for name, about in self.about.items()]

    def to_initial(self, current: Any) -> dict[str, Any]:
        return current or {}

    def to_overrides(self) -> Any:
        return {name: value for name, value in self.cleaned_data.items() if value not in (None, "", [])}


class SeveritiesForm(OverridesForm):
    def build(self, standard: Profile) -> None:
        for check in CATALOGUE.values():
            if check.id not in standard.disabled:
                default = standard.severities.get(check.id, check.severity)
                field = forms.ChoiceField(label=check.title, choices=SEVERITIES)
                self.add(check.id, field, check=check, family=FAMILIES[check.family], default=default)


class TolerancesForm(OverridesForm):
    def build(self, standard: Profile) -> None:
        for name, default in vars(standard.tolerances).items():
            label, unit = TOLERANCES[name]
            most = {"%": 100, "degrees": 180}.get(unit, MAX_TOLERANCE)
            self.add(name, forms.FloatField(label=label, min_value=0, max_value=most), default=default, unit=unit)

    def clean(self) -> None:
        if {"boundary_width_ft", "boundary_area_m2"} <= self.to_overrides().keys():
            self.add_error("boundary_area_m2", "Give a width or an area, not both.")


class DomainsForm(OverridesForm):
    def build(self, standard: Profile) -> None:
        for key, domain in sorted(standard.domains.items()):
            users = {each.name for layer in standard.layers.values() for each in layer.fields if each.domain == key}
            label = key.replace("_", " ").capitalize().replace("Psap", "PSAP").replace(" urn", " URN")
            self.add(key, LinesField(label=label, max_length=20_000), values=domain.values, used_by=sorted(users))


class ExceptionCodesForm(OverridesForm):
    def build(self, standard: Profile) -> None:
        for code, effect in exception_codes().items():
            always = code in standard.exception_codes
            self.add(code, forms.BooleanField(label=code, disabled=always, initial=always), effect=effect)

    def to_initial(self, current: Any) -> dict[str, Any]:
        return dict.fromkeys(current or [], True)

    def to_overrides(self) -> list[str]:
        return [code for code, chosen in self.cleaned_data.items() if chosen and not self.fields[code].disabled]


FORMS = {
    "severities": SeveritiesForm,
    "tolerances": TolerancesForm,
    "domains": DomainsForm,
    "exception_codes": ExceptionCodesForm,
}


@for_staff("GET", "POST")
def edit(request: SignedInRequest, region: Region, part: str) -> HttpResponse:
    standard = load_profile(region.profile)
    form = FORMS[part](standard, posted(request), region.overrides.get(part))
    subject = Subject(region, SETTINGS)
    if form.is_valid():
        with refusal_on(form):
            region.overrides[part] = form.to_overrides()
            attempt(request, subject, partial(save_region, request.user, region), trying.never)
            messages.success(request, "Saved. Uploads are checked this way from now on. Earlier results do not change.")
            return redirect(request.path)
    context = {"form": form, "standard": standard, "subject": subject}
    return region_page(request, region, f"standard_{part}", part.replace("_", "-"), **context)

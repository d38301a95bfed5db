"""The values that the region fills in at release."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_http_methods

from frontend.actions import Action, take
from frontend.forms import SignedInRequest
from frontend.windows.pages import overseen_region
from portal.tenancy.permissions import require_staff
from submissions.profiles import profile_for
from submissions.releases import populating


@require_http_methods(["GET", "HEAD", "POST"])
def page(request: SignedInRequest, slug: str) -> HttpResponse:
    region = overseen_region(request, slug)
    user, values = require_staff(request.user, region), populating.shown_values(region)
    filled, counties = (
        populating.populated_keys(profile_for(region)),
        {each.slug: each for each in region.agencies.all()},
    )
    # For each table of values: what it is called, whose they are, and how long one may be.
    tables = {"tandem_codes": ("ESSID of the tandem", {name: name for name in values["tandem_codes"]}, 10)}
    if filled & {"fips", "legacy_county_id"}:
        tables["county_codes"] = ("County code of", counties, 10)
    if filled & {"psap_uri", "service_uri"}:
        tables["psap_uris"] = ("PSAP URI of", counties, 254)
    fields: dict[str, forms.Field] = {
        "provider": forms.CharField(
            max_length=75, required=False, initial=values["provider"], help_text="Unless given, the region’s name."
        )
    }
    for table, (label, owners, length) in tables.items():
        for key, name in owners.items():
            initial = values[table].get(key)
            fields[f"{table}:{key}"] = forms.CharField(
                label=f"{label} {name}", max_length=length, required=False, initial=initial
            )

    def save(provider: str, **entered: str) -> None:
        for name, value in entered.items():
            table, _, key = name.partition(":")
            values[table][key] = value
        values["provider"] = provider
        populating.set_values(region, user, **values)

    action = Action("Save", save, "They are saved, and go into the next draft.", fields, style="primary")
    return take(request, {"save": action}) or render(
        request, "releases/values.html", {"region": region, "action": action}
    )

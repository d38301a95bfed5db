from typing import Any

from django import forms

from portal.tenancy.models import Agency, Psap, Region, Role
from portal.tenancy.validators import time_zones
from submissions.administration.regions import standards

US_ZONES = {
    "America/New_York": "Eastern",
    "America/Chicago": "Central",
    "America/Denver": "Mountain",
    "America/Phoenix": "Arizona",
    "America/Los_Angeles": "Pacific",
    "America/Anchorage": "Alaska",
    "Pacific/Honolulu": "Hawaii",
}


def zone_choices() -> list[Any]:
    others = [(zone, zone.replace("_", " ")) for zone in time_zones() if zone not in US_ZONES]
    return [("United States", list(US_ZONES.items())), ("All others", others)]


class PlaceForm(forms.ModelForm):
    """The service that saves a place makes its short name, and checks that it is free."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        slug = self.fields["slug"]
        slug.required, slug.disabled = False, bool(self.instance.pk)
        slug.help_text += (
            " It cannot be changed." if self.instance.pk else " If you leave it empty, it is made from the name."
        )

    def validate_unique(self) -> None:
        pass


class NewRegionForm(PlaceForm):
    profile = forms.ChoiceField(label="Standard", initial="capcog-v2", help_text="What uploads are checked against.")
    time_zone = forms.ChoiceField(choices=zone_choices, initial="America/Chicago", help_text="Deadlines are set in it.")

    class Meta:
        model = Region
        fields = ["name", "slug", "profile", "time_zone"]
        labels = {"name": "Region's name"}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices = dict(standards())
        choices.setdefault(self.instance.profile, "The operator's own profile")
        self.fields["profile"].choices = list(choices.items())  # type: ignore[attr-defined]


class RegionWithStaffForm(NewRegionForm):
    staff_email = forms.EmailField(
        label="First staff member's email",
        required=False,
        max_length=254,
        help_text="They get an invitation. If you leave it empty, you become the region's staff yourself.",
    )


class RegionSettingsForm(NewRegionForm):
    class Meta(NewRegionForm.Meta):
        fields = [*NewRegionForm.Meta.fields, "imagery_url", "require_two_factor"]
        help_texts = {
            "require_two_factor": "Everyone in the region, you included, must set up an authenticator app "
            "before opening another page. API tokens keep working."
        }


class LinesField(forms.CharField):
    """A list of texts, one on each line."""

    widget = forms.Textarea(attrs={"rows": 2})

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        lines = (line.strip() for line in super().clean(value).splitlines())
        return list(dict.fromkeys(filter(None, lines)))


class CountyForm(PlaceForm):
    nguid_domains = LinesField(
        label="NGUID domains",
        required=False,
        max_length=5000,
        help_text="The domain names that its NGUIDs may end in, one on each line. With none, any is accepted.",
    )

    class Meta:
        model = Agency
        fields = ["name", "slug", "nguid_domains"]


class PsapForm(PlaceForm):
    class Meta:
        model = Psap
        fields = ["name", "slug", "agencies"]
        widgets = {"agencies": forms.CheckboxSelectMultiple}
        help_texts = {"agencies": "Its staff see the published map of these counties, and report discrepancies there."}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["agencies"].queryset = self.instance.region.agencies.all()  # type: ignore[attr-defined]


class RoleForm(forms.Form):
    """One list of every role that the region can give, so that a role and its place cannot disagree."""

    role = forms.ChoiceField(
        help_text="Coordinators upload for their county. PSAP staff report discrepancies. Viewers only read. "
        "Region staff see and manage everything."
    )

    def __init__(self, region: Region, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        agencies = list(region.agencies.all())
        places: dict[Role, list[Any]] = {
            Role.COORDINATOR: agencies,
            Role.PSAP: list(region.psaps.all()),
            Role.VIEWER: [region, *agencies],
            Role.STAFF: [region],
        }
        self.grants: dict[str, dict[str, Any]] = {}
        choices: list[Any] = [("", "Choose a role")]
        for role, scopes in places.items():
            options = []
            for scope in scopes:
                key = role.value if scope is region else f"{role.value}:{scope.slug}"
                self.grants[key] = {"role": role} | ({} if scope is region else {scope._meta.model_name: scope})
                options.append((key, f"{role.label}, {scope}"))
            choices += [(role.label, options)] if options else []
        self.fields["role"].choices = choices  # type: ignore[attr-defined]

    @property
    def grant(self) -> dict[str, Any]:
        return self.grants[self.cleaned_data["role"]]


class EmailForm(forms.Form):
    email = forms.EmailField(label="Email address", max_length=254)


class InvitationForm(RoleForm, EmailForm):
    pass

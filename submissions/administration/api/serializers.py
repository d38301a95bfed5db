from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from portal.accounts.models import ApiToken, User
from portal.audit.models import Event
from portal.mail.models import Topic
from portal.tenancy.models import Agency, Invitation, Membership, Psap, Region


class Managed(serializers.SlugRelatedField):
    """A region or county, by slug, among those that the caller is staff of."""

    def __init__(self, model: type[Region | Agency], **options: Any) -> None:
        super().__init__("slug", queryset=model.objects.all(), **options)

    def get_queryset(self) -> QuerySet:
        return super().get_queryset().managed_by(self.context["request"].user)  # type: ignore[union-attr]


class PlaceSerializer(serializers.ModelSerializer):
    slug = serializers.SlugField(max_length=50, required=False, help_text="Made from the name if left out. Fixed.")

    def validate_region(self, region: Region) -> Region:
        if self.instance and self.instance.region != region:
            raise serializers.ValidationError("It cannot move to another region.")
        return region


class RegionSerializer(PlaceSerializer):
    overrides = serializers.DictField(
        required=False, help_text="`severities`, `tolerances`, `domains` and `exception_codes`. Replaced as a whole."
    )

    class Meta:
        model = Region
        fields = ["slug", "name", "profile", "time_zone", "overrides", "require_two_factor", "imagery_url"]


class AgencySerializer(PlaceSerializer):
    region = Managed(Region)
    nguid_domains = serializers.ListField(child=serializers.CharField(max_length=253), required=False)

    class Meta:
        model = Agency
        fields = ["slug", "name", "region", "nguid_domains"]


class PsapSerializer(PlaceSerializer):
    region = Managed(Region)
    agencies = Managed(Agency, many=True, required=False)

    class Meta:
        model = Psap
        fields = ["id", "slug", "name", "region", "agencies"]
        validators: list[Any] = []  # The service checks the slug, once it has made one.


class GrantSerializer(serializers.ModelSerializer):
    region = Managed(Region)
    agency = Managed(Agency, required=False, allow_null=True)
    psap = serializers.SlugField(source="psap.slug", required=False, allow_null=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        # A PSAP's slug is unique only within its region.
        slug = attrs.pop("psap", {}).get("slug")
        attrs["psap"] = attrs["region"].psaps.filter(slug=slug).first()
        if slug and not attrs["psap"]:
            raise serializers.ValidationError({"psap": "The region has no such PSAP."})
        return attrs


class MembershipSerializer(GrantSerializer):
    username = serializers.CharField(source="user.username", help_text="Someone in the region. Invite anyone else.")
    email = serializers.CharField(source="user.email", read_only=True)

    class Meta:
        model = Membership
        fields = ["id", "username", "email", "role", "region", "agency", "psap"]
        validators: list[Any] = []  # Granting a role twice changes nothing.


class InvitationSerializer(GrantSerializer):
    link = serializers.CharField(
        read_only=True, allow_null=True, help_text="Given once, on creation, and only where there is no mail server."
    )

    class Meta:
        model = Invitation
        fields = ["id", "email", "role", "region", "agency", "psap", "expires_at", "link"]
        read_only_fields = ["expires_at"]


class EventSerializer(serializers.ModelSerializer):
    region = serializers.SlugField(source="region.slug")
    agency = serializers.SlugField(source="agency.slug", allow_null=True)

    class Meta:
        model = Event
        fields = ["id", "at", "username", "action", "region", "agency", "description", "address"]


class AccountSerializer(serializers.ModelSerializer):
    muted_topics = serializers.ListField(child=serializers.ChoiceField(Topic.choices), max_length=len(Topic))
    memberships = MembershipSerializer(many=True, read_only=True)

    class Meta:
        model = User
        fields = ["username", "email", "first_name", "last_name", "muted_topics", "memberships"]
        read_only_fields = ["username", "email"]


class TokenSerializer(serializers.ModelSerializer):
    id = serializers.CharField(source="token_key", help_text="The token's first characters.")

    class Meta:
        model = ApiToken
        fields = ["id", "name", "created", "expiry", "last_used"]

from functools import partial
from typing import Any

from allauth.core import ratelimit
from django.conf import settings
from django.db.models import Model, QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.views import SpectacularAPIView
from rest_framework import generics, mixins, permissions, viewsets
from rest_framework.exceptions import PermissionDenied, Throttled, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from portal.accounts.models import ApiToken, User
from portal.accounts.tokens import revoke_token
from portal.api import openapi_schema
from portal.audit.filters import EventFilter
from portal.audit.models import Event
from portal.tenancy import invitations, memberships, places
from portal.tenancy.models import Agency, Invitation, Membership, Psap, Region, Role
from submissions.administration.api import serializers
from submissions.administration.regions import save_region
from submissions.decisions.api.trying import decided, is_a_decision
from submissions.decisions.subjects import SETTINGS, Subject


class RegionFilter(filters.FilterSet):
    region = filters.CharFilter("region__slug")


class StaffChange(permissions.IsAuthenticated):
    message = "Only the region's staff can change this."

    def has_object_permission(self, request: Request, view: Any, obj: Any) -> bool:
        managed = type(obj).objects.managed_by(request.user)
        return request.method in permissions.SAFE_METHODS or managed.filter(pk=obj.pk).exists()


class Scoped(mixins.ListModelMixin, viewsets.GenericViewSet):
    request: Any
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]
    filterset_class: type[filters.FilterSet] | None = RegionFilter

    def get_queryset(self) -> QuerySet:
        return super().get_queryset().visible_to(self.request.user)  # type: ignore[attr-defined]


class PlaceViewSet(mixins.RetrieveModelMixin, mixins.CreateModelMixin, mixins.UpdateModelMixin, Scoped):
    permission_classes = [StaffChange]

    def perform_create(self, serializer: Any) -> None:
        self.perform_update(serializer)

    def unsaved(self, serializer: Any) -> Any:
        place: Model = serializer.instance or serializer.Meta.model()
        for name, value in serializer.validated_data.items():
            setattr(place, name, value)
        return place


class RegionViewSet(PlaceViewSet):
    """Your regions. Staff can change theirs. The installation's administrator can add one, and becomes its staff."""

    queryset = Region.objects.all()
    serializer_class = serializers.RegionSerializer
    lookup_field = "slug"
    filterset_class = None

    def perform_create(self, serializer: Any) -> None:
        user = self.request.user
        if not user.is_superuser:
            raise PermissionDenied("Only the installation's administrator can add a region.")
        self.perform_update(serializer)
        memberships.grant(user, user, serializer.instance, Role.STAFF)

    def perform_update(self, serializer: Any) -> None:
        serializer.instance = save_region(self.request.user, self.unsaved(serializer))

    @is_a_decision
    def partial_update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        update = partial(super().partial_update, request, *args, **kwargs)
        return decided(request, Subject(self.get_object(), SETTINGS), update, lambda response: response)


class AgencyViewSet(mixins.DestroyModelMixin, PlaceViewSet):
    """The counties that you can see. Staff can add and change them, and delete one that has no records."""

    queryset = Agency.objects.select_related("region")
    serializer_class = serializers.AgencySerializer
    lookup_field = "slug"

    def get_queryset(self) -> QuerySet:
        return Agency.objects.served_by(self.request.user).select_related("region")

    def perform_update(self, serializer: Any) -> None:
        serializer.instance = places.save_agency(self.request.user, self.unsaved(serializer))

    def perform_destroy(self, instance: Agency) -> None:
        places.delete_place(self.request.user, instance)


class PsapViewSet(mixins.DestroyModelMixin, PlaceViewSet):
    """The PSAPs that you can see. Staff can add and change them, and delete one that has no records."""

    queryset = Psap.objects.select_related("region").prefetch_related("agencies")
    serializer_class = serializers.PsapSerializer

    def perform_update(self, serializer: Any) -> None:
        kept = serializer.instance.agencies.all() if serializer.instance else []
        agencies = serializer.validated_data.pop("agencies", kept)
        serializer.instance = places.save_psap(self.request.user, self.unsaved(serializer), agencies)

    def perform_destroy(self, instance: Psap) -> None:
        places.delete_place(self.request.user, instance)


class MembershipViewSet(mixins.CreateModelMixin, mixins.DestroyModelMixin, Scoped):
    """For staff: who holds which role. A deleted role stops working at once."""

    queryset = Membership.objects.select_related("user", "region", "agency", "psap")
    serializer_class = serializers.MembershipSerializer

    def perform_create(self, serializer: Any) -> None:
        wanted = serializer.validated_data
        user = memberships.members(wanted["region"]).filter(**wanted.pop("user")).first()
        if user is None:
            raise ValidationError({"username": ["Nobody in the region has that username. Invite them instead."]})
        serializer.instance = memberships.grant(self.request.user, user, **wanted)

    def perform_destroy(self, instance: Membership) -> None:
        memberships.revoke(self.request.user, instance)


class InvitationViewSet(mixins.CreateModelMixin, mixins.DestroyModelMixin, Scoped):
    """For staff: invitations that have not been accepted."""

    queryset = Invitation.objects.select_related("region", "agency", "psap")
    serializer_class = serializers.InvitationSerializer

    def perform_create(self, serializer: Any) -> None:
        if not ratelimit.consume(self.request, action="invite"):
            raise Throttled
        serializer.instance, link = invitations.invite(self.request.user, **serializer.validated_data)
        serializer.instance.link = None if settings.HAS_MAIL_SERVER else link

    def perform_destroy(self, instance: Invitation) -> None:
        invitations.withdraw(self.request.user, instance)


class EventViewSet(Scoped):
    """For staff: the audit log, newest first."""

    queryset = Event.objects.select_related("region", "agency")
    serializer_class = serializers.EventSerializer
    filterset_class = EventFilter


class TokenViewSet(mixins.DestroyModelMixin, Scoped):
    """Your tokens. New ones are made on the account page, so that a stolen token cannot renew itself."""

    queryset = ApiToken.objects.none()
    serializer_class = serializers.TokenSerializer
    filterset_class = None
    lookup_field = "token_key"
    lookup_url_kwarg = "id"

    def get_queryset(self) -> QuerySet:
        return ApiToken.objects.filter(user=self.request.user.pk)

    def perform_destroy(self, instance: ApiToken) -> None:
        revoke_token(instance)


class AccountView(generics.RetrieveUpdateAPIView):
    """Who you are, your roles, and the email topics that you have switched off."""

    request: Any
    serializer_class = serializers.AccountSerializer
    http_method_names = ["get", "patch", "head", "options"]

    def get_object(self) -> User:
        return self.request.user


class SchemaView(SpectacularAPIView):
    """It holds no data and needs no sign-in. Making it takes a second, so each process does that once."""

    def _get_schema_response(self, request: Request) -> Response:
        return Response(openapi_schema())

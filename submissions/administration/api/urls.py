from django.urls import path
from rest_framework.routers import SimpleRouter

from submissions.administration.api import views

router = SimpleRouter()
router.register("regions", views.RegionViewSet)
router.register("agencies", views.AgencyViewSet)
router.register("psaps", views.PsapViewSet)
router.register("memberships", views.MembershipViewSet)
router.register("invitations", views.InvitationViewSet)
router.register("audit-events", views.EventViewSet, "audit-event")
router.register("tokens", views.TokenViewSet, "token")

urlpatterns = [
    path("account/", views.AccountView.as_view(), name="account"),
    path("schema/", views.SchemaView.as_view(), name="schema"),
    *router.urls,
]

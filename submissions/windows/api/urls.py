from django.urls import path
from rest_framework.routers import SimpleRouter

from submissions.windows.api import views

router = SimpleRouter(use_regex_path=False)
router.register("monthly-submissions", views.MonthlySubmissionViewSet, basename="monthly-submission")
router.register("acceptances", views.AcceptanceViewSet, basename="acceptance")
router.register("extensions", views.ExtensionViewSet, basename="extension")
router.register("reopenings", views.ReopeningViewSet, basename="reopening")
router.register("boundary-changes", views.BoundaryChangeViewSet, basename="boundary-change")
router.register("ali-extracts", views.AliExtractViewSet, basename="ali-extract")

urlpatterns = [
    path("submissions/<uuid:pk>/submit/", views.SubmitView.as_view(), name="submit"),
    path("submissions/<uuid:pk>/confirm/", views.ConfirmView.as_view(), name="confirm"),
    path("standings/", views.StandingsView.as_view(), name="standings"),
    *router.urls,
]

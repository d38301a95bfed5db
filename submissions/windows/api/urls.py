from django.urls import path
from rest_framework.routers import SimpleRouter

import submissions.windows.converters  # noqa: F401
from submissions.windows.api import calendars, views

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
    path("calendars/<slug:region>/", calendars.CalendarView.as_view(), name="calendar"),
    path("calendars/<slug:region>/months/<month:month>/", calendars.MonthDatesView.as_view(), name="calendar-month"),
    path("calendars/<slug:region>/holidays/", calendars.HolidayView.as_view(), name="calendar-holidays"),
    path(
        "calendars/<slug:region>/quarters/<quarter:quarter>/",
        calendars.QuarterDueView.as_view(),
        name="calendar-quarter",
    ),
    *router.urls,
]

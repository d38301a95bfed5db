from django.urls import path

import submissions.calendar.converters  # noqa: F401
from submissions.calendar.api import views

urlpatterns = [
    path("calendars/<slug:region>/", views.CalendarView.as_view(), name="calendar"),
    path("calendars/<slug:region>/months/<month:month>/", views.MonthDatesView.as_view(), name="calendar-month"),
    path("calendars/<slug:region>/holidays/", views.HolidayView.as_view(), name="calendar-holidays"),
    path(
        "calendars/<slug:region>/quarters/<quarter:quarter>/", views.QuarterDueView.as_view(), name="calendar-quarter"
    ),
    path("participation/<slug:agency>/", views.ParticipationView.as_view(), name="participation"),
]

from django.urls import path

import submissions.calendar.converters  # noqa: F401
from frontend.reports import performance, quarterly

app_name = "reports"
urlpatterns = [
    path("reports/", performance.index, name="list"),
    path("reports/regions/<slug:slug>/", performance.of_month, name="region"),
    path("reports/<int:pk>/", performance.page, name="performance"),
    path("reports/quarterly/<slug:slug>/<quarter:quarter>/", quarterly.page, name="quarterly"),
    path("reports/quarterly/<slug:slug>/<quarter:quarter>/edit/", quarterly.edit, name="quarterly-edit"),
]

"""The root of all routes. The packages above this one are named, not imported."""

from django.urls import include, path

urlpatterns = [
    path("api/v1/", include("submissions.api_urls")),
    path("", include("frontend.urls")),
]
handler404 = "portal.api.not_found"

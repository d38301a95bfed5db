"""Every area's pages, each under the area's own namespace."""

from django.urls import include, path

from portal.discovery import packages_with

urlpatterns = [path("", include(f"{area}.urls")) for area in packages_with("frontend", "urls")]

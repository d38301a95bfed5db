"""Every app's API routes, in the one namespace `api`."""

from django.urls import include, path

from portal.discovery import packages_with

app_name = "api"
urlpatterns = [path("", include(f"{app}.api.urls")) for app in packages_with("submissions", "api.urls")]

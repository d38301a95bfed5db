from django.urls import path

from submissions.locator.api import views

urlpatterns = [
    path("test-calls/", views.TestCall.as_view(), name="test-call"),
    path("places/", views.Places.as_view(), name="places"),
    path("lost/", views.Lost.as_view(), name="lost"),
]

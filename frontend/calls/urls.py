from django.urls import path

from frontend.calls import views

app_name = "calls"
urlpatterns = [
    path("test-call/", views.accepted, name="accepted"),
    path("test-call/map/", views.accepted_base_map, name="base-map"),
    path("uploads/<uuid:pk>/test-call/", views.of_upload, name="upload"),
    path("releases/<int:pk>/test-call/", views.of_release, name="release"),
]

from django.urls import path

from frontend.decisions import views

app_name = "decisions"

urlpatterns = [
    path("decisions/", views.index, name="list"),
    path("decisions/<int:pk>/", views.detail, name="detail"),
]

from django.urls import path

from frontend.demo import views

app_name = "demo"
urlpatterns = [
    path("demo/", views.guide, name="guide"),
    path("demo/samples/<str:name>", views.sample, name="sample"),
]

from django.urls import path

from frontend.discrepancies import filing, views

app_name = "discrepancies"
urlpatterns = [
    path("discrepancies/", views.queue, name="list"),
    path("discrepancies/new/", filing.new, name="new"),
    path("discrepancies/new/place/", filing.place, name="place"),
    path("discrepancies/<int:pk>/", views.detail, name="detail"),
    path("discrepancies/<int:pk>/join/", filing.join, name="join"),
    path("discrepancies/open/<slug:slug>/", views.open_on_map, name="open"),
    path("uploads/<uuid:pk>/discrepancy/", filing.from_findings, name="from-findings"),
]

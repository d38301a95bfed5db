from django.urls import path

from frontend.releases import comparisons, values, views

app_name = "releases"
urlpatterns = [
    path("releases/", views.index, name="list"),
    path("releases/<int:pk>/", views.detail, name="detail"),
    path("releases/<int:pk>/held-back/", views.adjustments, name="adjustments"),
    path("releases/<int:pk>/neighbours/", comparisons.release_edges, name="edges"),
    path("releases/<int:pk>/impact/", comparisons.release_impact, name="impact"),
    path("releases/<int:pk>/map/", views.base_map, name="base-map"),
    path("releases/values/<slug:slug>/", values.page, name="values"),
    path("uploads/<uuid:pk>/neighbours/", comparisons.upload_edges, name="neighbours"),
    path("uploads/<uuid:pk>/impact/", comparisons.upload_impact, name="upload-impact"),
]

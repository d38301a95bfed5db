from django.urls import path

from frontend.leads import leads, sources

app_name = "leads"
urlpatterns = [
    path("counties/<slug:slug>/leads/", leads.page, name="list"),
    path("counties/<slug:slug>/leads/missing.csv", leads.download, name="download"),
    path("counties/<slug:slug>/leads/map/", leads.on_map, name="map"),
    path("counties/<slug:slug>/sources/", sources.of_county, name="sources"),
    path("regions/<slug:slug>/sources/", sources.of_region, name="region"),
]

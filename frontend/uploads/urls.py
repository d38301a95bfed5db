from django.urls import path

from frontend.uploads import boundaries, views

app_name = "uploads"
urlpatterns = [
    path("uploads/", views.upload_list, name="all"),
    path("uploads/new/", views.new, name="new"),
    path("uploads/county/<slug:agency>/", views.upload_list, name="list"),
    path("uploads/<uuid:pk>/", views.detail, name="detail"),
    path("uploads/<uuid:pk>/progress/", views.progress, name="progress"),
    path("uploads/<uuid:pk>/cancel/", views.cancel, name="cancel"),
    path("uploads/<uuid:pk>/retry/", views.retry, name="retry"),
    path("uploads/<uuid:pk>/files/<slug:part>/", views.sent_file, name="file"),
    path("uploads/boundaries/<slug:region>/", boundaries.overview, name="boundaries"),
    path("uploads/boundaries/<slug:region>/<int:version>/", boundaries.download, name="boundaries_download"),
    path(
        "uploads/boundaries/<slug:region>/<int:version>/<slug:agency>/", boundaries.download, name="county_boundaries"
    ),
]

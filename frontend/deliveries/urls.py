from django.urls import path

from frontend.deliveries import fetching, fields, views, webhooks

app_name = "deliveries"
urlpatterns = [
    path("regions/<slug:slug>/deliveries/", views.index, name="list"),
    path("deliveries/<uuid:pk>/", views.detail, name="detail"),
    path("deliveries/<uuid:pk>/layers/<int:place>/", fields.page, name="fields"),
    path("deliveries/<uuid:pk>/latest/<slug:part>/", fetching.latest, name="latest"),
    path("deliveries/<uuid:pk>/releases/<int:release>/<slug:part>/", fetching.of_release, name="file"),
    path("webhooks/", webhooks.page, name="webhooks"),
]

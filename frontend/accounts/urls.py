from django.urls import path

from frontend.accounts import joining, views

app_name = "accounts"
urlpatterns = [
    path("account/", views.account, name="account"),
    path("account/tokens/new/", views.new_token, name="new-token"),
    path("account/tokens/<slug:key>/revoke/", views.revoke, name="revoke-token"),
    path("invitation/<slug:key>/", joining.invitation, name="invitation"),
    path("set-up/<str:key>/", joining.set_up, name="set-up"),
    path("api/docs/", views.api_docs, name="api-docs"),
]

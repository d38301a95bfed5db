from django.urls import path

import submissions.calendar.converters  # noqa: F401
from frontend.windows import calendar, county, month, region, submitting

app_name = "windows"
urlpatterns = [
    path("", region.home, name="home"),
    path("regions/<slug:slug>/", region.board, name="region"),
    path("counties/<slug:slug>/", county.overview, name="county"),
    path("counties/<slug:slug>/months/<month:month>/", month.month_page, name="month"),
    path("counties/<slug:slug>/layers/", county.layers, name="layers"),
    path("ali-extracts/<int:pk>/", county.download_extract, name="extract"),
    path("uploads/<uuid:pk>/submit/", submitting.submit, name="submit"),
    path("uploads/<uuid:pk>/confirm/", submitting.confirm, name="confirm"),
    path("uploads/<uuid:pk>/decide/", submitting.decide, name="decide"),
    path("calendar/", calendar.first, name="calendars"),
    path("calendar/<slug:slug>/", calendar.page, name="calendar"),
    path("calendar/<str:key>.ics", calendar.feed, name="feed"),
]

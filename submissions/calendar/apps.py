from django.apps import AppConfig


class CalendarConfig(AppConfig):
    name = "submissions.calendar"

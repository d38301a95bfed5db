from django.apps import AppConfig


class LocatorConfig(AppConfig):
    name = "submissions.locator"

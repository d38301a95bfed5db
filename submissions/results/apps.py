from django.apps import AppConfig


class ResultsConfig(AppConfig):
    name = "submissions.results"

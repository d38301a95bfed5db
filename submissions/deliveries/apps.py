from django.apps import AppConfig


class DeliveriesConfig(AppConfig):
    name = "submissions.deliveries"

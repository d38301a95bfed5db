"""The Celery app. Every installed app's `tasks` module is loaded."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

QUEUES = ("checks", "small-checks", "quick")
"""Those without which the portal cannot take and check an upload."""
EDITS_QUEUE = "edits"

app = Celery("ng911qc")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()

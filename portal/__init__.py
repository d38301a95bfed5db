"""Settings, URLs, the Celery app, accounts and tenancy, and the embedded services."""

import forwarders  # noqa: F401 - keeps released names working from their old places.

# Importing the app here makes it the one that every @shared_task is bound to.
from portal.celery import app as celery_app

__all__ = ["celery_app"]
__version__ = "1.2.0"

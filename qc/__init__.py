"""The engine: files and a profile in, findings out. It knows nothing of users, HTTP or Celery."""

import forwarders  # noqa: F401 - keeps released names working from their old places.

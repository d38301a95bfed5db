"""The engine: files and a profile in, findings out. It knows nothing of users, HTTP or Celery."""

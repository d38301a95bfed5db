from django.db import models


class CacheEntry(models.Model):
    """The table of Django's database cache, declared here so that `migrate` makes it like any other."""

    cache_key = models.CharField(primary_key=True, max_length=255)
    value = models.TextField()
    expires = models.DateTimeField(db_index=True)


class TaskFailure(models.Model):
    """A background task that ended in an exception. Its message stays in the log, since it may quote tenant data."""

    task = models.CharField(max_length=200)
    error = models.CharField(max_length=200, help_text="The exception's class.")
    failed_at = models.DateTimeField(auto_now_add=True, db_index=True)

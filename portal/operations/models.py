from django.db import models


class CacheEntry(models.Model):
    """The table of Django's database cache, declared here so that `migrate` makes it like any other."""

    cache_key = models.CharField(primary_key=True, max_length=255)
    value = models.TextField()
    expires = models.DateTimeField(db_index=True)

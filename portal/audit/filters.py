from django.db.models import Q, QuerySet
from django_filters import rest_framework as filters

from portal.audit.models import Event


class EventFilter(filters.FilterSet):
    """For the audit log's page and its API alike."""

    q = filters.CharFilter(method="search", label="Search", help_text="Text in the description, username or address.")
    region = filters.CharFilter("region__slug")
    agency = filters.CharFilter("agency__slug")
    action = filters.CharFilter()
    username = filters.CharFilter()
    since = filters.DateFilter("at", "date__gte", label="From")
    until = filters.DateFilter("at", "date__lte", label="To")

    def search(self, events: QuerySet[Event], name: str, text: str) -> QuerySet[Event]:
        return events.filter(Q(description__icontains=text) | Q(username__icontains=text) | Q(address__startswith=text))

from django.urls import reverse

from frontend.navigation import Link
from portal.accounts.models import Visitor
from portal.tenancy.models import Agency


def links(user: Visitor) -> list[Link]:
    if not Agency.objects.visible_to(user).exists():
        return []
    return [Link("Home", "/", 10), Link("Calendar", reverse("windows:calendars"), 60)]

from django.urls import reverse

from frontend.navigation import Link
from portal.accounts.models import Visitor
from portal.tenancy.models import Agency, Region


def links(user: Visitor) -> list[Link]:
    if Agency.objects.visible_to(user).exists():
        return [Link("Discrepancies", reverse("discrepancies:list"), 30)]
    if not Region.objects.visible_to(user).exists():
        return []
    return [
        Link("Report a problem", reverse("discrepancies:new"), 5),
        Link("Our reports", reverse("discrepancies:list"), 30),
    ]

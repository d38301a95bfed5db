from django.urls import reverse

from frontend.navigation import Link
from portal.accounts.models import Visitor
from portal.tenancy.models import Agency


def links(user: Visitor) -> list[Link]:
    return [Link("Reports", reverse("reports:list"), 40)] if Agency.objects.visible_to(user).exists() else []

from django.urls import reverse

from frontend.navigation import Link
from portal.accounts.models import Visitor
from portal.tenancy.models import Region


def links(user: Visitor) -> list[Link]:
    return [Link("Releases", reverse("releases:list"), 50)] if Region.objects.visible_to(user).exists() else []

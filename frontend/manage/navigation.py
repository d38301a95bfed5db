from django.urls import reverse

from frontend.navigation import Link
from portal.accounts.models import User
from portal.tenancy.models import Region


def links(user: User) -> list[Link]:
    found = [Link("Manage", reverse("manage:index"), 90)] if Region.objects.managed_by(user).exists() else []
    if user.is_superuser:
        found.append(Link("Installation", reverse("manage:installation"), 91, in_menu=bool(found)))
    return found

from django.urls import reverse

from frontend.navigation import Link, Reach


def links(reach: Reach) -> list[Link]:
    found = [Link("Manage", reverse("manage:index"), 90)] if reach.is_staff else []
    if reach.user.is_superuser:
        found.append(Link("Installation", reverse("manage:installation"), 91, in_menu=bool(found)))
    return found

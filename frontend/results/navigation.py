from django.urls import reverse

from frontend.navigation import Link, Reach


def links(reach: Reach) -> list[Link]:
    if not reach.sees_counties:
        return []
    return [Link("Exceptions", reverse("results:exceptions"), 25)]

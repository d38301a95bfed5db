from django.urls import reverse

from frontend.navigation import Link, Reach


def links(reach: Reach) -> list[Link]:
    return [Link("Reports", reverse("reports:list"), 40)] if reach.sees_counties else []

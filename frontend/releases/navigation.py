from django.urls import reverse

from frontend.navigation import Link, Reach


def links(reach: Reach) -> list[Link]:
    return [Link("Releases", reverse("releases:list"), 50)] if reach.has_a_role else []

from django.urls import reverse

from frontend.navigation import Link, Reach


def links(reach: Reach) -> list[Link]:
    return [Link("Test a call", reverse("calls:accepted"), 55)] if reach.sees_a_map else []

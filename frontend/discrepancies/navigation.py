from django.urls import reverse

from frontend.navigation import Link, Reach


def links(reach: Reach) -> list[Link]:
    if reach.sees_counties:
        return [Link("Discrepancies", reverse("discrepancies:list"), 30)]
    if not reach.has_a_role or reach.is_staff:
        return []
    return [
        Link("Report a problem", reverse("discrepancies:new"), 5),
        Link("Our reports", reverse("discrepancies:list"), 30),
    ]

from django.urls import reverse

from frontend.navigation import Link, Reach


def links(reach: Reach) -> list[Link]:
    if not reach.sees_counties:
        return []
    return [Link("Uploads", reverse("uploads:all"), 20, areas=("results", "mapping", "exports"))]

from django.urls import reverse

from frontend.navigation import Link, Reach


def links(reach: Reach) -> list[Link]:
    return [
        Link("Your account", reverse("accounts:account"), 1, in_menu=True),
        Link("API reference", reverse("accounts:api-docs"), 2, in_menu=True),
    ]

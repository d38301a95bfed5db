from django.urls import reverse

from frontend.navigation import Link, Reach


def links(reach: Reach) -> list[Link]:
    return [Link("Webhooks", reverse("deliveries:webhooks"), 92, in_menu=True)] if reach.user.is_superuser else []

from django.urls import reverse

from frontend.navigation import Link, Reach
from frontend.operations.status import may_see_status


def links(reach: Reach) -> list[Link]:
    return [Link("System status", reverse("operations:status"), 95, in_menu=True)] if may_see_status(reach.user) else []

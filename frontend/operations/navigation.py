from django.urls import reverse

from frontend.navigation import Link
from frontend.operations.status import may_see_status
from portal.accounts.models import Visitor


def links(user: Visitor) -> list[Link]:
    return [Link("System status", reverse("operations:status"), 95, in_menu=True)] if may_see_status(user) else []

from django.urls import reverse

from frontend.navigation import Link
from portal.accounts.models import Visitor
from portal.tenancy.models import Agency


def links(user: Visitor) -> list[Link]:
    return [Link("Test a call", reverse("calls:accepted"), 55)] if Agency.objects.served_by(user).exists() else []

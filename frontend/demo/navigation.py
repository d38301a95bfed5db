from django.urls import reverse

from frontend.navigation import Link
from portal.accounts.models import Visitor
from submissions.demo.models import Demo


def links(user: Visitor) -> list[Link]:
    return [Link("Demo guide", reverse("demo:guide"), 89)] if Demo.objects.visible_to(user).exists() else []

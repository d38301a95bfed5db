from django.urls import reverse

from frontend.navigation import Link, Reach
from submissions.demo.models import Demo


def links(reach: Reach) -> list[Link]:
    return [Link("Demo guide", reverse("demo:guide"), 89)] if Demo.objects.visible_to(reach.user).exists() else []

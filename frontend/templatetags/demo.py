from django import template
from django.db.models import F
from django.http import HttpRequest

from submissions.demo.models import Demo

register = template.Library()


@register.inclusion_tag("demo/filling_in.html")
def demo_filling_in(request: HttpRequest) -> dict[str, Demo | None]:
    return {"demo": Demo.objects.visible_to(request.user).filter(played_to__lt=F("ends_at")).first()}

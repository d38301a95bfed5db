from datetime import date
from typing import Any

from django import template
from django.db.models import Q
from django.utils.html import format_html

from frontend.decisions.views import listed
from submissions.decisions import trying, undoing
from submissions.decisions.models import Decision
from submissions.decisions.subjects import Subject

_MOST_LISTED = 6

register = template.Library()
register.filter("may_be_taken_back_by", lambda decision, user: undoing.may_take_back(user, decision))


@register.simple_tag
def opened_on(subject: Subject) -> str:
    """Put it in the form of any decision about the subject."""
    return format_html('<input type="hidden" name="as_seen" value="{}">', trying.as_opened(subject))


@register.inclusion_tag("decisions/latest.html", takes_context=True)
def latest_decisions(context: Any, subject: Subject, month: date | None = None, link: str = "") -> dict[str, Any]:
    """Those about the subject or, with a month or a link, only those about that month or that page."""
    request, decisions = context["request"], subject.decisions()
    if month or link:
        about_month = Q(months__contains=[month.isoformat()]) if month else Q()
        decisions = decisions.filter(about_month | Q(link=link or request.path))
    found: list[Decision] = list(listed(request, decisions)[:_MOST_LISTED])
    return {"request": request, "decisions": found, "agency": subject.agency}

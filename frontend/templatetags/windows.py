from typing import Any

from django import template
from django.core.exceptions import ValidationError

from submissions.releases import impact
from submissions.releases.models import AffectedAddress
from submissions.uploads.models import Upload
from submissions.windows.models import BoundaryChange
from submissions.windows.months import quarter_name
from submissions.windows.services import placement
from submissions.windows.standing import Ledger

register = template.Library()
register.filter(quarter_name)


@register.inclusion_tag("windows/upload_in_the_month.html", takes_context=True)
def upload_in_the_month(context: Any, upload: Upload) -> dict[str, Any]:
    """Whether the upload is submitted or decided on, and what to know before it is."""
    shown = {
        "upload": upload,
        "summary": context["summary"],
        "can_edit": context["can_edit"],
        "conflicts": upload.edge_findings.count(),
        "affected": impact.totals(AffectedAddress.objects.filter(impact__upload=upload)),
    }
    if upload.kind != Upload.Kind.DATA:
        change = BoundaryChange.objects.filter(upload=upload).first()
        return shown | {"change": change, "is_staff": context["is_staff"]}
    ledger, submissions = Ledger([upload.agency]), list(upload.monthly_submissions.all())
    shown["submissions"] = [(each, ledger.standing(upload.agency, each.month).timing(each)) for each in submissions]
    try:
        place = placement(upload, ledger)
    except ValidationError as refusal:
        return shown | {"refusal": "" if submissions else refusal.messages[0]}
    if any(each.month == place.window.month for each in submissions):
        return shown
    coming = ledger.window(upload.agency, ledger.calendar.next_closing(ledger.now))
    return shown | {"place": place, "coming": coming, "now": ledger.now}

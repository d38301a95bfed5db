import csv
from collections.abc import Iterator
from io import StringIO

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpResponse, StreamingHttpResponse

from frontend.forms import SignedInRequest
from frontend.manage.pages import for_staff, region_page
from portal.audit.filters import EventFilter
from portal.audit.log import record
from portal.audit.models import Event, action_label
from portal.tenancy.models import Region
from qc.spreadsheets import as_text


def _events(request: SignedInRequest, region: Region) -> QuerySet[Event]:
    return Event.objects.visible_to(request.user).filter(region=region).select_related("agency")


@for_staff("GET")
def log(request: SignedInRequest, region: Region) -> HttpResponse:
    events = _events(request, region)
    actions = events.order_by("action").values_list("action", flat=True).distinct()
    chosen = EventFilter(request.GET, events)
    return region_page(
        request,
        region,
        "audit",
        "audit",
        page=Paginator(chosen.qs, 50).get_page(request.GET.get("page")),
        actions=[(action, action_label(action)) for action in actions],
        errors=chosen.errors,
    )


@for_staff("GET")
def download(request: SignedInRequest, region: Region) -> StreamingHttpResponse:
    record(request.user, "download", region, "Downloaded the audit log.")
    rows = _lines(EventFilter(request.GET, _events(request, region)).qs, region)
    headers = {"Content-Disposition": f'attachment; filename="{region.slug}-audit-log.csv"'}
    return StreamingHttpResponse(rows, content_type="text/csv; charset=utf-8", headers=headers)


def _lines(events: QuerySet[Event], region: Region) -> Iterator[str]:
    yield "\ufeffat,username,action,agency,description,address\r\n"  # The mark tells Excel that this is UTF-8.
    for event in events.iterator():
        at = event.at.astimezone(region.zone).isoformat(timespec="seconds")
        agency = event.agency.slug if event.agency else ""
        line = StringIO()
        csv.writer(line).writerow(
            as_text(cell) for cell in (at, event.username, event.action, agency, event.description, event.address or "")
        )
        yield line.getvalue()

from collections.abc import Callable
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from frontend.uploads.forms import UploadForm
from frontend.uploads.sending import go_to, show_form, takes_files
from portal.accounts.models import User
from portal.tenancy.models import Agency, Region
from submissions.pipeline import downloads
from submissions.pipeline.sending import send
from submissions.results.verdicts import verdicts
from submissions.uploads import services
from submissions.uploads.models import Upload
from submissions.uploads.progress import standing

PAGE_SIZE = 25
PRESETS = ("agency", "kind", "submit")


@require_safe
def upload_list(request: HttpRequest, agency: str = "") -> HttpResponse:
    agencies = Agency.objects.visible_to(request.user).select_related("region")
    if not agencies:
        raise Http404
    chosen = get_object_or_404(agencies, slug=agency) if agency else agencies[0] if len(agencies) == 1 else None
    uploads = Upload.objects.visible_to(request.user).select_related("agency", "region", "uploaded_by")
    editable = Agency.objects.editable_by(request.user)
    if chosen:
        uploads, editable = uploads.filter(agency=chosen), editable.filter(pk=chosen.pk)
    page = Paginator(uploads.defer("profile_snapshot", "mapping"), PAGE_SIZE).get_page(request.GET.get("page"))
    summaries = verdicts([upload for upload in page if upload.status == Upload.Status.CHECKED])
    context = {
        "agency": chosen,
        "agencies": agencies,
        "regions": [chosen.region] if chosen else Region.objects.filter(pk__in=agencies.values("region")),
        "page": page,
        "rows": [(upload, summaries.get(upload)) for upload in page],
        "in_progress": any(upload.in_progress for upload in page),
        "can_upload": editable.exists(),
    }
    return render(request, "uploads/list.html", context)


@takes_files
@require_http_methods(["GET", "HEAD", "POST"])
def new(request: HttpRequest) -> HttpResponse:
    if not Agency.objects.editable_by(request.user).exists():
        raise PermissionDenied("Only a county's coordinators and region staff can upload.")
    if request.method == "POST":
        form = UploadForm(request.user, request.POST, request.FILES)
        if form.is_valid():
            assert isinstance(request.user, User)
            return go_to(request, send(user=request.user, **form.cleaned_data).get_absolute_url())
    else:
        form = UploadForm(request.user, initial={key: request.GET[key] for key in PRESETS if key in request.GET})
    return show_form(request, "uploads/new.html", form, {})


@require_safe
def detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    upload = _visible(request, pk)
    if upload.status == Upload.Status.CHECKED:
        return redirect("results:overview", upload.pk)
    timezone.activate(upload.region.zone)
    can_edit = Upload.objects.editable_by(request.user).contains(upload)
    return render(
        request, "uploads/detail.html", {"upload": upload, "standing": standing(upload), "can_edit": can_edit}
    )


@require_safe
def progress(request: HttpRequest, pk: UUID) -> HttpResponse:
    upload = _visible(request, pk)
    if not upload.in_progress:
        return HttpResponseClientRefresh()
    return render(request, "uploads/progress.html", {"job": upload, "standing": standing(upload)})


@require_POST
def cancel(request: HttpRequest, pk: UUID) -> HttpResponse:
    return _act(request, pk, services.cancel)


@require_POST
def retry(request: HttpRequest, pk: UUID) -> HttpResponse:
    return _act(request, pk, services.retry)


@require_safe
def sent_file(request: HttpRequest, pk: UUID, part: str) -> FileResponse:
    return downloads.sent_file(_editable(request, pk), part, request.user)


def _act(request: HttpRequest, pk: UUID, service: Callable[[Upload, User], None]) -> HttpResponse:
    upload = _editable(request, pk)
    assert isinstance(request.user, User)
    try:
        service(upload, request.user)
    except services.Refused as refusal:
        messages.warning(request, refusal.message)
    return redirect(upload)


def _visible(request: HttpRequest, pk: UUID) -> Upload:
    return get_object_or_404(Upload.objects.visible_to(request.user).select_related("agency", "region"), pk=pk)


def _editable(request: HttpRequest, pk: UUID) -> Upload:
    upload = _visible(request, pk)
    if not Upload.objects.editable_by(request.user).contains(upload):
        raise PermissionDenied(services.READ_ONLY)
    return upload

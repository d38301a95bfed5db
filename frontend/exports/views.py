from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import FileResponse, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_safe
from django_htmx.http import HttpResponseClientRefresh

from portal.accounts.models import User
from portal.refusals import refuse
from submissions.exports import keys, live, services, toolbox
from submissions.exports.models import Export, LayerKey
from submissions.uploads.models import Upload


@require_safe
def new(request: HttpRequest, pk: UUID, content: str, extension: str) -> HttpResponseBase:
    upload = get_object_or_404(Upload.objects.visible_to(request.user), pk=pk)
    try:
        answer = services.ask_for(upload, request.user, content, extension, request.GET.dict())
    except ValidationError as refusal:
        return refuse(request, 400, " ".join(refusal.messages))
    return answer if isinstance(answer, FileResponse) else redirect(answer)


@require_safe
def detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    export = get_object_or_404(Export.objects.visible_to(request.user), pk=pk)
    if request.headers.get("HX-Request"):
        return HttpResponse(status=204) if export.status == Export.Status.BUILDING else HttpResponseClientRefresh()
    if export.checked_as:
        return redirect("uploads:detail", export.checked_as)
    context = {
        "export": export,
        "keep_days": settings.KEEP_EXPORT_DAYS,
        "waits_for_proof": services.waits_for_proof(export),
    }
    return render(request, "exports/detail.html", context)


@require_safe
def download(request: HttpRequest, pk: UUID) -> FileResponse:
    return services.download(get_object_or_404(Export.objects.visible_to(request.user), pk=pk), request.user)


@require_safe
def arcgis_toolbox(request: HttpRequest) -> FileResponse:
    return toolbox.download(request.build_absolute_uri("/"))


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def live_layers(request: HttpRequest) -> HttpResponse:
    assert isinstance(request.user, User)
    secret = ""
    if "revoke" in request.POST:
        keys.revoke(request.user)
        messages.success(request, "The key is revoked. Layers that use it will no longer load.")
        return redirect("exports:live")
    if request.method == "POST":
        _, secret = keys.issue(request.user)
    context = {
        "secret": secret,
        "key": LayerKey.objects.filter(user=request.user).first(),
        "address": request.build_absolute_uri(reverse("api:ogc")),
        "uploads": live.latest_uploads(request.user),
    }
    return render(request, "exports/live.html", context)

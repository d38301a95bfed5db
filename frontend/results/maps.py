"""What a view needs to put a map on a page: the options of maps/map.html, and the answer to its requests."""

import json
from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib.gis.geos import GEOSGeometry
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.cache import patch_cache_control

from portal.tenancy.models import Region
from submissions.features.models import LayerVersion
from submissions.results.maps import MapView, base_map, extent_of
from submissions.workbench.filters import BoxField


class MapViewForm(forms.Form):
    view = BoxField()
    zoom = forms.IntegerField(min_value=0, max_value=22)
    boundary = forms.SlugField(required=False)

    def map_view(self) -> MapView:
        return MapView(self.cleaned_data["view"], self.cleaned_data["zoom"], self.cleaned_data["boundary"])


def map_options(base_url: str, versions: Iterable[LayerVersion], region: Region) -> dict[str, str]:
    """`base_url` is a route that answers with `base_map_response`."""
    extent = extent_of(versions) or ()
    return {"base_url": base_url, "extent": ",".join(map(str, extent)), "imagery": region.imagery_url}


def base_map_response(
    request: HttpRequest, versions: Iterable[LayerVersion], edited: Iterable[dict[str, Any]] = ()
) -> HttpResponse:
    """The caller has checked that the user may see these versions."""
    form = MapViewForm(request.GET)
    if not form.is_valid():
        return JsonResponse(form.errors, status=400)
    response = HttpResponse(base_map(versions, form.map_view(), edited), content_type="application/json")
    patch_cache_control(response, private=True, max_age=60)
    return response


def geojson(geometry: GEOSGeometry | None) -> Any:
    return json.loads(geometry.json) if geometry else None

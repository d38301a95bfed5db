"""OGC API Features, part 1 (core and GeoJSON): a collection for each county, holding its latest findings."""

from copy import deepcopy
from datetime import UTC, datetime
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, NotFound, ValidationError
from rest_framework.generics import GenericAPIView, get_object_or_404
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response

from portal.accounts.authentication import SessionAuthentication, TokenAuthentication
from portal.accounts.models import User
from portal.api import openapi_schema
from submissions.exports import keys, live
from submissions.exports.api.views import AnyAccept
from submissions.results.models import Finding
from submissions.uploads.models import Upload
from submissions.workbench.filters import FindingFilter, filtered_findings, narrowed

JSON, GEOJSON, OPENAPI = "application/json", "application/geo+json", "application/vnd.oai.openapi+json;version=3.0"
CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
CONFORMANCE = [f"http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/{name}" for name in ("core", "geojson")]
DEFAULT_LIMIT, MAX_LIMIT = 1000, 10_000
FEATURES = {(200, GEOJSON): OpenApiTypes.OBJECT}


class LayerKeyAuthentication(BaseAuthentication):
    """ArcGIS Pro can add a parameter to every request, but no header."""

    def authenticate(self, request: Request) -> tuple[User, None] | None:
        if "key" not in request.query_params:
            return None
        if user := keys.owner_of(request.query_params["key"]):
            return user, None
        raise AuthenticationFailed("This key has expired or been revoked; make a new one in the portal.")

    def authenticate_header(self, request: Request) -> str:
        return "Token"


class LayerKeyScheme(OpenApiAuthenticationExtension):
    target_class = LayerKeyAuthentication
    name = "layerKey"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "apiKey", "in": "query", "name": "key", "description": "Reads the live layers only."}


class PageSerializer(serializers.Serializer):
    limit = serializers.IntegerField(min_value=1, default=DEFAULT_LIMIT, help_text=f"At most {MAX_LIMIT} are given.")
    offset = serializers.IntegerField(min_value=0, max_value=2**31, default=0)
    datetime = serializers.CharField(required=False, help_text="An instant or an interval, on when it was first seen.")
    submission = serializers.UUIDField(required=False, help_text="Keeps a client that is paging on one upload.")
    f = serializers.ChoiceField(["json", "geojson"], required=False)

    def validate_datetime(self, text: str) -> dict[str, Any]:
        try:
            ends = [None if end in ("", "..") else datetime.fromisoformat(end) for end in text.split("/")]
            ends = [end and (end if end.tzinfo else end.replace(tzinfo=UTC)).astimezone(UTC) for end in ends]
        except (ValueError, OverflowError):
            ends = []
        if len(ends) not in (1, 2) or not any(ends):
            raise ValidationError("Give a time such as 2026-03-01T00:00:00Z, or two with a slash between them.")
        bounds = {"first_seen__gte": ends[0], "first_seen__lte": ends[-1]}
        return {lookup: moment for lookup, moment in bounds.items() if moment}


class FeaturesView(GenericAPIView):
    authentication_classes = (LayerKeyAuthentication, TokenAuthentication, SessionAuthentication)
    content_negotiation_class = AnyAccept
    pagination_class = None

    def link(self, rel: str, route: str, *args: object, type_: str = JSON, **params: object) -> dict[str, str]:
        if "key" in self.request.query_params:
            params["key"] = self.request.query_params["key"]
        href = self.request.build_absolute_uri(reverse(f"api:{route}", args=args))
        return {"rel": rel, "type": type_, "href": f"{href}?{urlencode(params)}" if params else href}

    def latest(self, agency: str) -> Upload:
        return get_object_or_404(live.latest_uploads(self.request.user), agency__slug=agency)

    def collection(self, upload: Upload) -> dict[str, Any]:
        slug, box = upload.agency.slug, live.extent(upload)
        arrived = upload.received_at.astimezone(upload.region.zone)
        return {
            "id": slug,
            "title": f"Findings of {upload.agency}",
            "description": f"From its latest checked upload: {upload.file_name} of {arrived:%Y-%m-%d %H:%M}.",
            "itemType": "feature",
            "crs": [CRS84],
            **({"extent": {"spatial": {"bbox": [box], "crs": CRS84}}} if box else {}),
            "links": [self.link("self", "ogc-collection", slug), self.link("items", "ogc-items", slug, type_=GEOJSON)],
        }


class LandingView(FeaturesView):
    @extend_schema(operation_id="ogc_landing", responses=OpenApiTypes.OBJECT)
    def get(self, request: Request) -> Response:
        """The address to give ArcGIS Pro, QGIS or GDAL."""
        links = [
            self.link("self", "ogc"),
            self.link("service-desc", "ogc-definition", type_=OPENAPI),
            self.link("conformance", "ogc-conformance"),
            self.link("data", "ogc-collections"),
        ]
        return Response({"title": "NG911 QC Portal", "description": "Each county's latest findings.", "links": links})


class DefinitionView(FeaturesView):
    authentication_classes = ()  # type: ignore[assignment]
    permission_classes = (AllowAny,)

    @extend_schema(operation_id="ogc_definition", responses={(200, OPENAPI): OpenApiTypes.OBJECT})
    def get(self, request: Request) -> Response:
        """This service's part of the OpenAPI schema, always as JSON. It holds no data and needs no sign-in."""
        whole, root = openapi_schema(), reverse("api:ogc")
        paths = {path: deepcopy(item) for path, item in whole["paths"].items() if path.startswith(root)}
        parameters = paths[f"{root}collections/{{agency}}/items"]["get"]["parameters"]
        position = [parameter["name"] for parameter in parameters].index("limit")
        # QGIS looks for the page size only under components.parameters.limit, and without it asks for 100 at a time.
        limit, parameters[position] = parameters[position], {"$ref": "#/components/parameters/limit"}
        limit["schema"]["maximum"] = MAX_LIMIT
        components = {"parameters": {"limit": limit}, "securitySchemes": whole["components"]["securitySchemes"]}
        return Response({**whole, "paths": paths, "components": components}, content_type=OPENAPI)


class ConformanceView(FeaturesView):
    @extend_schema(operation_id="ogc_conformance", responses=OpenApiTypes.OBJECT)
    def get(self, request: Request) -> Response:
        return Response({"conformsTo": CONFORMANCE})


class CollectionsView(FeaturesView):
    @extend_schema(operation_id="ogc_collections", responses=OpenApiTypes.OBJECT)
    def get(self, request: Request) -> Response:
        collections = [self.collection(upload) for upload in live.latest_uploads(request.user)]
        return Response({"links": [self.link("self", "ogc-collections")], "collections": collections})


class CollectionView(FeaturesView):
    @extend_schema(operation_id="ogc_collection", responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, agency: str) -> Response:
        return Response(self.collection(self.latest(agency)))


class ItemsView(FeaturesView):
    # The schema takes the filters from these two.
    queryset = Finding.objects.none()
    filterset_class = FindingFilter

    @extend_schema(operation_id="ogc_items", parameters=[PageSerializer], filters=True, responses=FEATURES)
    def get(self, request: Request, agency: str) -> Response:
        """Unless `sort` is given, those with a place come first and the rest after them, each worst first."""
        upload = self.latest(agency)
        params = request.query_params.dict()
        form = PageSerializer(data=params)
        form.is_valid(raise_exception=True)
        if unknown := set(params) - {"key", *form.fields, *FindingFilter.base_filters}:
            raise ValidationError({name: ["There is no such parameter."] for name in unknown})
        page = form.validated_data
        if page.get("submission", upload.pk) != upload.pk:
            uploads = Upload.objects.visible_to(request.user).filter(agency=upload.agency)
            upload = get_object_or_404(uploads, pk=page["submission"])
        findings = filtered_findings(upload, {**params, "bbox": ""})
        if box := _flat(params.get("bbox", "")):  # The standard has a box match every feature with no place, too.
            findings = narrowed(findings, {"bbox": box}) | findings.filter(geom=None)
        findings = findings.filter(**page.get("datetime", {}))
        if not params.get("sort"):
            findings = live.placed_first(findings)
        start, matched = page["offset"], findings.count()
        features = live.features(upload, findings, start, min(page["limit"], MAX_LIMIT))
        links = [self.link("self", "ogc-items", agency, type_=GEOJSON, **params)]
        if start + len(features) < matched:
            following = {**params, "offset": start + len(features), "submission": upload.pk}
            links.append(self.link("next", "ogc-items", agency, type_=GEOJSON, **following))
        counts = {"numberMatched": matched, "numberReturned": len(features)}
        return Response(
            {"type": "FeatureCollection", **counts, "features": features, "links": links}, content_type=GEOJSON
        )


class ItemView(FeaturesView):
    @extend_schema(
        operation_id="ogc_item", parameters=[OpenApiParameter("id", int, OpenApiParameter.PATH)], responses=FEATURES
    )
    def get(self, request: Request, agency: str, pk: int) -> Response:
        upload = self.latest(agency)
        found = live.features(upload, Finding.objects.of(upload).filter(pk=pk))
        if not found:
            raise NotFound
        links = [
            self.link("self", "ogc-item", agency, pk, type_=GEOJSON),
            self.link("collection", "ogc-collection", agency),
        ]
        return Response({**found[0], "links": links}, content_type=GEOJSON)


def _flat(bbox: str) -> str:
    """The standard lets a box have a lowest and a highest altitude too."""
    parts = bbox.split(",")
    return ",".join(parts[:2] + parts[3:5]) if len(parts) == 6 else bbox

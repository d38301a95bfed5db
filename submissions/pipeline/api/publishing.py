"""The release routes, with the two that put a release into use."""

from functools import partial
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api import validated
from submissions.decisions.api.trying import decided, is_a_decision
from submissions.decisions.subjects import RELEASES, Subject
from submissions.pipeline import publishing
from submissions.releases.api.views import GoBackSerializer, PublishSerializer, ReleaseViewSet


class PublishingViewSet(ReleaseViewSet):
    """The region's releases, newest first. Each has the layers and files that you may see."""

    @extend_schema(request=PublishSerializer)
    @action(["post"], detail=True)
    def publish(self, request: Request, **_: Any) -> Response:
        """For region staff. A release that fails its verification needs `override`."""
        publishing.publish(*self.as_staff(), **validated(PublishSerializer, request.data))
        return self._shown()

    @is_a_decision
    @extend_schema(request=GoBackSerializer)
    @action(["post"], detail=True, url_path="go-back")
    def go_back(self, request: Request, **_: Any) -> Response:
        """Put this earlier release into use again. For region staff."""
        release, user = self.as_staff()
        go_back = partial(publishing.go_back, release, user, **validated(GoBackSerializer, request.data))
        return decided(request, Subject(release.region, RELEASES), go_back, lambda _: self._shown())

    def _shown(self) -> Response:
        return Response(self.get_serializer(self.get_object()).data)

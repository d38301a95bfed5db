from django.urls import path
from rest_framework.routers import SimpleRouter

from submissions.pipeline.api import proofs
from submissions.pipeline.api.publishing import PublishingViewSet
from submissions.pipeline.api.region_boundaries import RegionBoundariesViewSet
from submissions.pipeline.api.views import SubmissionViewSet

router = SimpleRouter(use_regex_path=False)
router.register("submissions", SubmissionViewSet, basename="submission")
router.register("region-boundaries", RegionBoundariesViewSet, basename="region-boundaries")
router.register("releases", PublishingViewSet, basename="release")
urlpatterns = [
    *router.urls,
    path("submissions/<uuid:id>/proof/", proofs.ProofView.as_view(), name="submission-proof"),
    path("submissions/<uuid:id>/fixes/check/", proofs.CheckWithFixes.as_view(), name="fix-check"),
]

from rest_framework.routers import SimpleRouter

from submissions.uploads.api.views import RegionBoundariesViewSet

router = SimpleRouter(use_regex_path=False)
router.register("region-boundaries", RegionBoundariesViewSet, basename="region-boundaries")
urlpatterns = router.urls

from rest_framework.routers import SimpleRouter

from submissions.discrepancies.api.views import DiscrepancyViewSet

router = SimpleRouter(use_regex_path=False)
router.register("discrepancies", DiscrepancyViewSet, basename="discrepancy")
urlpatterns = router.urls

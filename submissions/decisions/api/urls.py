from rest_framework.routers import SimpleRouter

from submissions.decisions.api.views import DecisionViewSet

router = SimpleRouter(use_regex_path=False)
router.register("decisions", DecisionViewSet, basename="decision")
urlpatterns = router.urls

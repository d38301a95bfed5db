from rest_framework.routers import SimpleRouter

from submissions.pipeline.api.views import SubmissionViewSet

router = SimpleRouter(use_regex_path=False)
router.register("submissions", SubmissionViewSet, basename="submission")
urlpatterns = router.urls

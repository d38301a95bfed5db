from django.urls import path
from rest_framework.routers import SimpleRouter

from submissions.releases.api import border_roads, comparisons, views

router = SimpleRouter(use_regex_path=False)
router.register("border-roads", border_roads.BorderRoadViewSet, basename="border-road")
urlpatterns = [
    *router.urls,
    path("populated-values/<slug:region>/", views.PopulatedValuesView.as_view(), name="populated-values"),
    path("submissions/<uuid:upload>/compare/", comparisons.Compare.as_view(), name="submission-compare"),
]
for name, owner in (("release", "releases/<int:release>"), ("submission", "submissions/<uuid:upload>")):
    urlpatterns += [
        path(f"{owner}/edge-findings/", comparisons.EdgeFindings.as_view(), name=f"{name}-edge-findings"),
        path(f"{owner}/impact/", comparisons.ImpactSummary.as_view(), name=f"{name}-impact"),
        path(f"{owner}/affected-addresses/", comparisons.AffectedAddresses.as_view(), name=f"{name}-affected"),
    ]

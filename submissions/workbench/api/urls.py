from django.urls import path
from rest_framework.routers import SimpleRouter

from submissions.workbench.api import edits, fixes, notes, views
from submissions.workbench.api.exceptions import ExceptionViewSet

router = SimpleRouter(use_regex_path=False)
router.register("exceptions", ExceptionViewSet, basename="exception")

urlpatterns = [
    path("submissions/<uuid:id>/results/", views.Results.as_view(), name="submission-results"),
    path("submissions/<uuid:id>/findings/", views.FindingList.as_view(), name="finding-list"),
    path("submissions/<uuid:id>/findings/<int:finding_id>/", views.FindingDetail.as_view(), name="finding-detail"),
    path("submissions/<uuid:id>/fix-first/", views.FixFirst.as_view(), name="submission-fix-first"),
    path("submissions/<uuid:id>/places/", views.Places.as_view(), name="submission-places"),
    path("submissions/<uuid:id>/fixed/", views.FixedList.as_view(), name="submission-fixed"),
    path("submissions/<uuid:id>/comparison/", views.Comparison.as_view(), name="submission-comparison"),
    path("submissions/<uuid:id>/changes/", views.ChangeList.as_view(), name="submission-changes"),
    path("submissions/<uuid:id>/fixes/", fixes.FixList.as_view(), name="fix-list"),
    path("submissions/<uuid:id>/fixes/dropped/", fixes.DroppedFixList.as_view(), name="dropped-fix-list"),
    path("submissions/<uuid:id>/fixes/decisions/", fixes.Decisions.as_view(), name="fix-decisions"),
    path("submissions/<uuid:id>/edits/", edits.Edits.as_view(), name="edit-list"),
    path(
        "submissions/<uuid:id>/features/<slug:layer>/<int:object_id>/",
        edits.EditedFeature.as_view(),
        name="edited-feature",
    ),
    path("submissions/<uuid:id>/notes/", notes.Notes.as_view(), name="finding-notes"),
    path("checks/", views.CheckList.as_view(), name="check-list"),
    *router.urls,
]

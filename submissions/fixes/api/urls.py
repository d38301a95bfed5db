from django.urls import path

from submissions.fixes.api import edits, notes, views

urlpatterns = [
    path("submissions/<uuid:id>/proof/", views.ProofView.as_view(), name="submission-proof"),
    path("submissions/<uuid:id>/fixes/", views.FixList.as_view(), name="fix-list"),
    path("submissions/<uuid:id>/fixes/dropped/", views.DroppedFixList.as_view(), name="dropped-fix-list"),
    path("submissions/<uuid:id>/fixes/decisions/", views.Decisions.as_view(), name="fix-decisions"),
    path("submissions/<uuid:id>/fixes/check/", views.CheckWithFixes.as_view(), name="fix-check"),
    path("submissions/<uuid:id>/edits/", edits.Edits.as_view(), name="edit-list"),
    path(
        "submissions/<uuid:id>/features/<slug:layer>/<int:object_id>/",
        edits.EditedFeature.as_view(),
        name="edited-feature",
    ),
    path("submissions/<uuid:id>/notes/", notes.Notes.as_view(), name="finding-notes"),
]

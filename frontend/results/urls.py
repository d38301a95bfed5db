from django.urls import path

from frontend.results import (
    changes,
    dropped_fixes,
    edit_list,
    editor,
    exceptions,
    field_checks,
    fix_panel,
    fixes,
    notes,
    overview,
    workbench,
)

app_name = "results"
urlpatterns = [
    path("uploads/<uuid:pk>/results/", overview.page, name="overview"),
    path("uploads/<uuid:pk>/findings/", workbench.page, name="workbench"),
    path("uploads/<uuid:pk>/findings/rows/", workbench.rows, name="rows"),
    path("uploads/<uuid:pk>/findings/markers/", workbench.markers_in_view, name="markers"),
    path("uploads/<uuid:pk>/findings/<int:finding_id>/", workbench.finding_panel, name="finding"),
    path("uploads/<uuid:pk>/fixes/", fixes.page, name="fixes"),
    path("uploads/<uuid:pk>/fixes/<int:fix_id>/", fixes.decide, name="decide-fix"),
    path("uploads/<uuid:pk>/fixes/<int:fix_id>/changes/", fix_panel.all_changes, name="fix-changes"),
    path("uploads/<uuid:pk>/fixes/dropped/", dropped_fixes.page, name="dropped-fixes"),
    path("uploads/<uuid:pk>/fixes/rates/", fixes.rates_bar, name="fix-rates"),
    path("uploads/<uuid:pk>/fixes/edits/", edit_list.decide, name="decide-edits"),
    path("uploads/<uuid:pk>/editor/", editor.form, name="editor"),
    path("uploads/<uuid:pk>/editor/open/", editor.open_ahead, name="open-editor"),
    path("uploads/<uuid:pk>/findings/notes/", notes.page, name="notes"),
    path("uploads/<uuid:pk>/findings/field-checks/", field_checks.page, name="field-checks"),
    path("uploads/<uuid:pk>/map/", workbench.base_map, name="base-map"),
    path("uploads/<uuid:pk>/changes/", changes.page, name="changes"),
    path("uploads/<uuid:pk>/exceptions/new/", exceptions.ask, name="ask-exceptions"),
    path("exceptions/", exceptions.queue, name="exceptions"),
    path("exceptions/<uuid:batch>/", exceptions.request_page, name="exception-request"),
]

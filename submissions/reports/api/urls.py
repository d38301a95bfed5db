from django.urls import path
from rest_framework.routers import SimpleRouter

import submissions.calendar.converters  # noqa: F401
from submissions.reports.api import performance, quarterly

router = SimpleRouter(use_regex_path=False)
router.register("reports", performance.ReportViewSet, basename="report")
ONE = "quarterly-reports/<slug:agency>/<quarter:quarter>/"
urlpatterns = [
    *router.urls,
    path("quarterly-reports/", quarterly.QuarterList.as_view(), name="quarterly-list"),
    path(ONE, quarterly.QuarterDetail.as_view(), name="quarterly-detail"),
    path(f"{ONE}submit/", quarterly.Submit.as_view(), name="quarterly-submit"),
    path(f"{ONE}decide/", quarterly.Decide.as_view(), name="quarterly-decide"),
    path(f"{ONE}reopen/", quarterly.Reopen.as_view(), name="quarterly-reopen"),
    path(f"{ONE}waive-cutoff/", quarterly.WaiveCutoff.as_view(), name="quarterly-waive"),
    path(f"{ONE}invoice/", quarterly.Invoice.as_view(), name="quarterly-invoice"),
    path(f"{ONE}payment/", quarterly.Payment.as_view(), name="quarterly-payment"),
    path(f"{ONE}pdf/", quarterly.Pdf.as_view(), name="quarterly-pdf"),
    path("quarterly-amounts/<slug:agency>/<quarter:quarter>/", quarterly.Amount.as_view(), name="quarterly-amount"),
]

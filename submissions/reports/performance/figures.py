"""Everything that a report says of the record, as JSON that is frozen when the report is issued.

Times are kept in the region's own zone, and names as they were, so that showing a report needs nothing else.
"""

from dataclasses import asdict
from datetime import date, datetime
from typing import Any

from django.db.models import QuerySet

from portal.tenancy.models import Agency
from qc.engine.sent import MATCH_KEYS
from qc.scoring import meets, percent, shortcoming
from submissions.calendar.months import add_months, months_between
from submissions.calendar.rule import DATE_NAMES
from submissions.discrepancies.figures import figures as discrepancy_figures
from submissions.discrepancies.models import Discrepancy
from submissions.grading.acceptance import previous_graded
from submissions.grading.models import MonthlySubmission
from submissions.grading.standing import Ledger, Standing
from submissions.grading.verdicts import month_verdict
from submissions.profiles import profile_for
from submissions.reports.error_map import error_map
from submissions.reports.models import PerformanceReport
from submissions.reports.performance import errors
from submissions.reports.performance.edit_dates import edit_dates
from submissions.reports.performance.lapses import lapses
from submissions.uploads.models import Upload
from submissions.windows.duties import duties

FORMAT_VERSION = 1
LAYOUT = 3
"""For programs that read the figures. The portal does not go by it, since an issued report is stored as rendered."""
GEO_MSAG_RATE = 98
"""The share of ALI records that must match a road before a Geo-MSAG can replace the tabular one."""
TREND_MONTHS = 12
RATED = ("rcl", "ssap", "ali")

Figures = dict[str, Any]


def local(ledger: Ledger, moment: datetime) -> str:
    return moment.astimezone(ledger.calendar.region.zone).isoformat()


def discrepancies(ledger: Ledger, reports: QuerySet[Discrepancy], since: datetime, until: datetime) -> Figures:
    until = min(until, ledger.now)
    return {"since": local(ledger, since), "until": local(ledger, until), **discrepancy_figures(reports, since, until)}


def _month_results(ledger: Ledger, submission: MonthlySubmission | None) -> Figures | None:
    return _results(submission.upload, month_verdict(submission, ledger)) if submission else None


def _results(upload: Upload, summary: Figures) -> Figures:
    kept = ("label", "missing", "features", "critical", "significant", "features_with_errors", "accuracy", "standard")
    kept_too = ("critical_accuracy", "significant_accuracy", "passed", "blocked", "errored")
    layers = [
        {"layer": key, **{name: layer[name] for name in (*kept, *kept_too)}}
        | {"scored": list(spec.scored), "accuracy_without_exceptions": upload.summary["layers"][key]["accuracy"]}
        | ({"shortcoming": why} if (why := shortcoming(layer)) else {})
        for key, spec in upload.profile.layers.items()
        if (layer := summary["layers"].get(key))
    ]
    ali = summary["ali"] if summary["ali"] and summary["ali"]["records"] else None
    return {
        "upload": str(upload.pk),
        "passed": summary["passed"],
        "layers": layers,
        "ali": ali,
        **(_geo_msag(upload.summary) if ali else {"geo_msag": None}),
        **{severity: summary["findings"][severity] for severity in errors.ERROR_SEVERITIES},
    }


def _geo_msag(unexcepted: Figures) -> Figures:
    """The telephone company's vendor measures this, so no exception counts, and every match column must be there."""
    ali = unexcepted["ali"]
    if "matched_on" in ali:
        complete = set(MATCH_KEYS) <= set(ali["matched_on"])
    else:  # Checked by release 1.0.0.
        complete = not any(note.startswith("The ALI table has no column for") for note in unexcepted["notes"])
    return {
        "geo_msag": complete and meets(ali["road_matches"], ali["records"], GEO_MSAG_RATE),
        "geo_msag_rate": ali["road_rate"],
        "geo_msag_columns": complete,
    }


def month_record(ledger: Ledger, standing: Standing) -> Figures:
    """What the monthly and the quarterly report both say of a county's month."""
    agency, window, now = standing.agency, standing.window, ledger.now
    graded = Upload.objects.get(pk=standing.graded.upload_id) if standing.graded else None
    last = standing.in_time[-1] if standing.in_time else None
    at = ledger.for_month(standing.graded) if standing.graded else now
    earlier = previous_graded(agency, window.opens_at)
    labels = {key: layer.label for key, layer in profile_for(agency.region).layers.items()}
    record = {
        "month": f"{standing.month:%Y-%m}",
        "status": standing.status.value,
        "dates": {name: getattr(window.dates, name).isoformat() for name in DATE_NAMES},
        "extension": window.extension.reason if window.extension else None,
        **({"reopened": standing.reopening.reason} if standing.reopening else {}),
        "submissions": [
            {
                "upload": str(each.upload_id),
                "file_name": each.upload.file_name,
                "counts_at": local(ledger, each.counts_at),
                "timing": standing.timing(each),
                "graded": each == standing.graded,
                "passed": summary["passed"],
                "features": {key: layer["features"] for key, layer in summary["layers"].items()},
                "return_note": each.return_note,
            }
            for each in standing.submissions
            for summary in [month_verdict(each, ledger)]
        ],
        "used": {
            layer: {"label": labels.get(layer, layer), "at": local(ledger, each.accepted_at), "reason": each.reason}
            for layer, each in standing.used.items()
        },
        "duties": [asdict(duty) for duty in duties(ledger, standing.month)[agency]],
        "graded": _month_results(ledger, standing.graded),
        "corrected": _month_results(ledger, last) if last != standing.graded else None,
        "progress": errors.progress(graded, earlier, at) if graded or now > window.closes_at else None,
    }
    return record | {"lapses": lapses(record) if standing.owed else []}


def county_figures(ledger: Ledger, agency: Agency, month: date) -> Figures:
    standings = ledger.standings(months_between(add_months(month, 1 - TREND_MONTHS), month))[agency]
    graded = standings[-1].graded
    at = ledger.for_month(graded) if graded else ledger.now
    upload = Upload.objects.get(pk=graded.upload_id) if graded else None
    record = month_record(ledger, standings[-1])
    return {
        **_heading(ledger, agency.name),
        **record,
        "edit_dates": edit_dates(upload) if upload else [],
        "requests_waiting": agency.change_requests.filter(sent_at__lte=ledger.now)
        .exclude(ended_at__lte=ledger.now)
        .count(),
        "errors": errors.movement(upload, at) if upload else None,
        "ages": errors.ages(upload, at) if upload else [],
        "causes": errors.causes(upload, at) if upload else [],
        "exceptions": errors.exceptions(upload, at) if upload else [],
        "map": error_map([agency], [upload], at) if upload else None,
        "discrepancies": discrepancies(ledger, agency.discrepancies.all(), *ledger.period(agency, month)),
        "trend": [*_earlier_trend(ledger, agency, standings[:-1]), _trend_point(month, record["graded"])],
    }


def region_figures(ledger: Ledger, month: date) -> Figures:
    """Each county as its issued report has it or, where none is issued, as the record stands."""
    agencies = [agency for agency in ledger.agencies if ledger.owes(agency, month)]
    issued = PerformanceReport.objects.issued().filter(agency__in=agencies, month=month).order_by("revision")
    frozen = {report.agency_id: report.figures for report in issued}
    counties = [frozen.get(agency.pk) or county_figures(ledger, agency, month) for agency in agencies]
    uploads = Upload.objects.filter(pk__in=[each["graded"]["upload"] for each in counties if each["graded"]])
    months = months_between(add_months(month, 1 - TREND_MONTHS), month)
    dates = ledger.calendar.window(month).dates
    period = [ledger.calendar.window(each).correction_closes_at for each in (add_months(month, -1), month)]
    return {
        **_heading(ledger, ledger.calendar.region.name),
        "month": f"{month:%Y-%m}",
        "dates": {name: getattr(dates, name).isoformat() for name in DATE_NAMES},
        "counties": [
            {name: value for name, value in county.items() if name not in ("map", "trend")} | {"agency": agency.slug}
            for agency, county in zip(agencies, counties, strict=True)
        ],
        "discrepancies": discrepancies(ledger, ledger.calendar.region.discrepancies.all(), *period),
        "map": error_map(ledger.agencies, list(uploads), ledger.now) if uploads else None,
        "trend": [_pooled(each, [county["trend"][n] for county in counties]) for n, each in enumerate(months)],
    }


def _heading(ledger: Ledger, subject: str) -> Figures:
    region = ledger.calendar.region
    profile = profile_for(region)
    return {
        "format_version": FORMAT_VERSION,
        "subject": subject,
        "region": region.name,
        "time_zone": region.time_zone,
        "profile": profile.title,
        "standard": profile.layers["rcl"].standard,
        "as_of": local(ledger, ledger.now),
        "legacy_of_any_month": True,
        "layout": LAYOUT,
    }


def _earlier_trend(ledger: Ledger, agency: Agency, standings: list[Standing]) -> list[Figures]:
    """A month that has an issued report is shown as that report had it."""
    issued = agency.performance_reports.issued().filter(month__in=[each.month for each in standings])
    frozen = dict(issued.order_by("revision").values_list("month", "figures__graded"))
    return [
        _trend_point(each.month, frozen.get(each.month) or _month_results(ledger, each.graded)) for each in standings
    ]


def _trend_point(month: date, graded: Figures | None) -> Figures:
    if not graded:
        return _pooled(month, [])
    counts = {
        layer["layer"]: [layer["features"] - layer["features_with_errors"], layer["features"]]
        for layer in graded["layers"]
        if layer["layer"] in RATED
    }
    if ali := graded["ali"]:
        counts["ali"] = [ali[f"{ali['judged']}_matches"], ali["records"]]
    return _pooled(month, [graded | {"counts": counts}]) | {"upload": graded["upload"]}


def _pooled(month: date, points: list[Figures]) -> Figures:
    """Several counties as one: their features are added up, so a large county weighs more than a small one."""
    points = [point for point in points if point["critical"] is not None]
    counts = {key: [sum(point["counts"].get(key, (0, 0))[n] for point in points) for n in (0, 1)] for key in RATED}
    return {
        "month": f"{month:%Y-%m}",
        "upload": None,
        "counties": len(points),
        "counts": counts,
        **{key: percent(good, total) if total else None for key, (good, total) in counts.items()},
        **{key: sum(point[key] for point in points) if points else None for key in errors.ERROR_SEVERITIES},
    }

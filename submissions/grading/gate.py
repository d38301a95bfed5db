"""What a county's new layers are tried against. A check tries them; this does so again if that has changed since."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any

from django.db import connection
from django.db.models import Exists, F, OuterRef, QuerySet

from portal.tenancy.models import Agency
from qc.checks import CATALOGUE
from qc.engine import Baseline, Neighbor, StoredLayer
from qc.routing import outcomes
from qc.routing.gate import Replacement
from qc.routing.limits import CONTRADICTIONS, YEAR_PERCENT
from qc.scoring import findings_by_check
from submissions.features.models import LayerVersion
from submissions.features.reading import stored_layer
from submissions.grading import ali_records
from submissions.grading.layers import TELEPHONE_TABLES
from submissions.grading.models import Acceptance, MonthlySubmission
from submissions.grading.standing import Ledger
from submissions.profiles import profile_for
from submissions.results.history import versions_of
from submissions.results.models import Finding
from submissions.uploads.models import Upload

GATE_CHECKS = ("layer-harm", "layer-elsewhere", "feature-count-drop", "ali-count-drop")

Harms = dict[str, dict[str, str]]


def release_day(agency: Agency, at: datetime) -> date:
    """The day on which data that is sent at that time would go into use."""
    ledger = Ledger([agency], at)
    return max(ledger.window(agency, ledger.calendar.last_opened(at)).dates.push, ledger.calendar.day_of(at))


def neighbors(agency: Agency) -> list[Neighbor]:
    others = agency.region.agencies.exclude(pk=agency.pk).order_by("name")
    accepted = Acceptance.objects.filter(agency__in=others, layer__in=("esz", "provisioning")).in_force()
    latest_last = accepted.order_by("layer", "current_from", "id").select_related("version")
    grounds = {each.agency_id: stored_layer(each.version) for each in latest_last}
    return [Neighbor(each.name, tuple(each.nguid_domains), grounds.get(each.pk)) for each in others]


def accepted_before(submission: MonthlySubmission) -> QuerySet[Acceptance]:
    """Oldest first."""
    accepted = Acceptance.objects.filter(agency=submission.agency_id, current_from__lte=submission.rank).in_force()
    earlier = accepted.exclude(submission=submission).exclude(version__upload=submission.upload_id)
    return earlier.select_related("version")


def in_use_before(submission: MonthlySubmission) -> dict[str, LayerVersion]:
    """The accepted versions that the submission's would replace."""
    return {each.layer: each.version for each in accepted_before(submission)}


def baselines(agency: Agency, accepted: QuerySet[Acceptance], at: datetime) -> list[Baseline]:
    """Of these acceptances, what was in use as the month began and a year ago.

    A loss that staff have allowed is not counted again.
    """
    ledger, percent = Ledger([agency], at), profile_for(agency.region).tolerances.harm_percent
    month_began, _ = ledger.period(agency, ledger.working_month(agency))
    stopped = Finding.objects.filter(
        upload=OuterRef("version__upload"), layer=OuterRef("layer"), object_id=None, check_id__in=GATE_CHECKS
    )
    history = accepted.exclude(layer__in=TELEPHONE_TABLES).select_related("version")
    history = history.annotate(was_stopped=Exists(stopped), lost=F("version__upload__summary__lost"))
    found = []
    for since, start, most in (
        ("Counting this month's earlier files, ", month_began, percent),
        ("Counting the last year's files, ", at - timedelta(days=365), max(percent, YEAR_PERCENT)),
    ):
        layers: dict[str, StoredLayer] = {}
        lost = Counter[str]()
        for each in history:
            if each.layer not in layers or each.current_from <= start or each.staff_decision or each.was_stopped:
                layers[each.layer], lost[each.layer] = stored_layer(each.version), 0
            else:
                lost[each.layer] += (each.lost or {}).get(each.layer, 0)
        found += [Baseline(since, most, layers, lost)] if lost.total() else []
    return found


def findings_of(versions: Mapping[str, LayerVersion]) -> dict[str, int]:
    """As `Request.earlier_findings`. Each layer's are those of the check that it came with."""
    uploads = Upload.objects.only("summary").in_bulk({each.upload_id for each in versions.values()})
    return {
        check_id: findings
        for key, version in versions.items()
        for check_id, findings in findings_by_check(uploads[version.upload_id].summary).items()
        if check_id in CONTRADICTIONS and key in CATALOGUE[check_id].layers
    }


def replacement(upload: Upload, before: Mapping[str, LayerVersion]) -> Replacement:
    """The same that a check of the upload would try, from the stored features."""
    sent = {key: each for key, each in versions_of(upload).items() if each.feature_count}
    own = [key for key in sent if "region_boundaries" not in upload.summary["layers"].get(key, {})]
    return Replacement(
        upload.profile,
        release_day(upload.agency, upload.received_at),
        before={key: stored_layer(each) for key, each in before.items()},
        after={key: stored_layer(sent[key]) for key in own},
    )


def try_again(submission: MonthlySubmission, before: Mapping[str, LayerVersion]) -> tuple[Harms, dict[str, Any]]:
    """Its `harms` and its `held`. A layer that its own check stopped is judged by that finding."""
    upload, summary = submission.upload, submission.upload.summary
    stopped = set(upload.findings.filter(object_id=None, check_id__in=GATE_CHECKS).values_list("layer", flat=True))
    harms = {} if "ali" in stopped else _short_ali(upload, submission.submitted_at)
    held: dict[str, Any] = {}
    if not before or "layer-harm" in upload.profile.disabled:
        return harms, held
    earlier = baselines(submission.agency, accepted_before(submission), submission.counts_at)
    trying = replace(replacement(upload, before), baselines=earlier)
    with trying.compared(connection.connection) as comparison:
        harms |= outcomes.waits(comparison, upload.profile.tolerances.harm_percent)
    features = {key: each["features"] for key, each in summary["layers"].items()}
    findings = outcomes.Findings(findings_by_check(summary), partial(dict, findings_of(before)), features)
    for key, hold in trying.holds(connection.connection, comparison, findings).items():
        if key not in stopped and hold.reasons:
            harms.setdefault(key, {})[""] = hold.sentences[0].lower() + hold.sentences[1:]
        elif key not in stopped:
            held[key] = hold.as_json()
    return harms, held


def _short_ali(upload: Upload, at: datetime) -> Harms:
    if not (ali := upload.summary.get("ali")) or "ali-count-drop" in upload.profile.disabled:
        return {}
    expected, which = ali_records.expected_records(upload.agency, at) or (0, "")
    if (expected - ali["records"]) * 100 <= expected * upload.profile.tolerances.count_drop_percent:
        return {}
    return {"ali": {"": f"it has {ali['records']:,} records, and {which} has {expected:,}."}}

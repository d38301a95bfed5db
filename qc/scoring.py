"""Accuracy and verdicts. Findings never change but exceptions do, so a summary can be scored again at any time."""

import copy
import json
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import Any

from qc.profiles.model import Layer, Profile

SEVERITIES = ("critical", "significant", "other")

_TALLY = """
WITH finding AS MATERIALIZED (SELECT check_id, severity, layer, object_id, excepted FROM ({findings}) AS given),
feature AS (
    SELECT layer, object_id IS NULL AS whole,
        bool_or(severity = 'critical') AS critical, bool_or(severity = 'significant') AS significant,
        bool_or(severity = 'other') AS other,
        bool_or(check_id = 'ali-no-road') AS no_road, bool_or(check_id = 'ali-no-address') AS no_address
    FROM finding WHERE NOT excepted GROUP BY layer, object_id
)
SELECT 'findings' AS kind, to_json(tally)::text FROM (
    SELECT check_id, layer, severity, excepted, count(*) FROM finding GROUP BY 1, 2, 3, 4
) AS tally
UNION ALL
SELECT 'features', to_json(tally)::text FROM (SELECT *, count(*) FROM feature GROUP BY 1, 2, 3, 4, 5, 6, 7) AS tally
"""

Tally = list[dict[str, Any]]


def percent(part: int, whole: int) -> float:
    """Rounded down to two places, so that a failing rate never shows as the standard. Nothing of nothing is 0."""
    return part * 10_000 // whole / 100 if whole else 0.0


def meets(part: int, whole: int, standard: float) -> bool:
    return whole > 0 and Fraction(part * 100, whole) >= Fraction(str(standard))


def rescore(
    summary: Mapping[str, Any],
    profile: Profile,
    cursor: Any,
    findings_sql: str,
    params: Sequence[Any] | Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """The summary with every figure computed from a SELECT of `check_id, severity, layer, object_id, excepted`."""
    cursor.execute(_TALLY.format(findings=findings_sql), params or None)
    tallies: dict[str, Tally] = {"findings": [], "features": []}
    for kind, row in cursor.fetchall():
        tallies[kind].append(json.loads(row))
    findings, features = tallies["findings"], tallies["features"]

    scored = copy.deepcopy(dict(summary))
    for check_id, check in scored["checks"].items():
        check["findings"] = _count(findings, check_id=check_id)
        check["excepted"] = _count(findings, check_id=check_id, excepted=True)
        if check["status"] in ("passed", "findings"):
            check["status"] = "findings" if check["findings"] else "passed"
    for key, layer in scored["layers"].items():
        layer |= _score_layer(profile.layers[key], layer["features"], features, _errored(scored, key))
        layer["passed"] &= not layer.get("lacks")
        layer["findings"] = _by_severity(findings, layer=key)
        layer["excepted"] = _count(findings, layer=key, excepted=True)
        for held_back in {"waiting", "to_confirm"} & layer.keys():
            layer[held_back] = ""
    if scored.get("ali"):
        scored["ali"] |= _score_ali(scored, profile, features)
    if scored.get("msag"):
        scored["msag"]["records_with_errors"] = _count(features, layer="msag")
        scored["msag"] |= {"passed": not _count(features, layer="msag", whole=True, critical=True)}
    scored["findings"] = _by_severity(findings)
    scored["excepted"] = _count(findings, excepted=True)
    return _settled(scored, profile)


def to_confirm(summary: Mapping[str, Any]) -> dict[str, Any]:
    """By layer, the part of a summary's `held` that the county can confirm."""
    return {key: hold for key, hold in summary.get("held", {}).items() if hold["by"] == "county"}


def confirmed(summary: Mapping[str, Any], profile: Profile, layers: Collection[str] | None = None) -> dict[str, Any]:
    """The summary once the county has confirmed the changes of these layers, or of all."""
    agreed = {key: hold for key, hold in to_confirm(summary).items() if layers is None or key in layers}
    if not agreed:
        return dict(summary)
    held = {key: hold for key, hold in summary["held"].items() if key not in agreed}
    changed = {
        "held": held,
        "confirmed": summary.get("confirmed", {}) | agreed,
        "layers": copy.deepcopy(summary["layers"]),
    }
    return _settled(dict(summary) | changed, profile)


def asking_to_confirm(hold: Mapping[str, Any]) -> str:
    first, *others = (change["message"] for change in hold["changes"])
    more = f" There {'is 1 more change' if len(others) == 1 else f'are {len(others)} more changes'}." if others else ""
    return f"The county must confirm a change before this layer is accepted. {first}{more}"


def passes_by_itself(layer: Mapping[str, Any]) -> bool:
    """It passes, or waits only for another layer or for the county's confirmation."""
    return bool(layer["passed"] or layer.get("waiting") or layer.get("to_confirm"))


def _settled(summary: dict[str, Any], profile: Profile) -> dict[str, Any]:
    """Holds back the layers that meet the standard but wait for the county or for each other, and gives the verdict."""
    layers, unconfirmed = summary["layers"], to_confirm(summary)
    fit = {key for key, layer in layers.items() if passes_by_itself(layer)}
    waits = {key: layer.get("waits_for", {}) for key, layer in layers.items()}
    held = waiting(fit - unconfirmed.keys(), waits, profile)
    for key in fit:
        layers[key]["passed"] = key not in held and key not in unconfirmed
        if waits[key]:
            layers[key]["waiting"] = held.get(key, "")
        if key in unconfirmed or "to_confirm" in layers[key]:
            layers[key]["to_confirm"] = asking_to_confirm(unconfirmed[key]) if key in unconfirmed else ""
    required = {key for key in layers if profile.layers[key].required}
    ali_passes = not summary.get("ali") or summary["ali"]["passed"]
    summary["passed"] = ali_passes and all(layers[key]["passed"] for key in required)
    if "held" in summary:
        # An exception for the layer as a whole is staff's agreement.
        summary["held"] = {
            key: hold for key, hold in summary["held"].items() if key in unconfirmed or layers[key]["blocked"]
        }
        summary["passes_once_confirmed"] = ali_passes and required <= fit - waiting(fit, waits, profile).keys()
    return summary


def waiting(passing: Collection[str], waits: Mapping[str, Mapping[str, str]], profile: Profile) -> dict[str, str]:
    """Of the layers that pass by themselves, those that would do harm without one that does not, and why."""
    return {
        key: waiting_in_words(other, waits[key][other], profile) for key, other in waited_for(passing, waits).items()
    }


def waited_for(passing: Collection[str], needs: Mapping[str, Collection[str]]) -> dict[str, str]:
    """For each passing layer that cannot be accepted alone, a layer that it needs and that cannot be accepted."""
    held: dict[str, str] = {}
    while more := {
        key: other
        for key in passing
        for other in needs.get(key, ())
        if key not in held and (other not in passing or other in held)
    }:
        held |= more
    return held


def waiting_in_words(other: str, harm: str, profile: Profile) -> str:
    return f"It waits for {profile.layers[other].label}. Alone, {harm}"


def verdict_in_words(summary: Mapping[str, Any]) -> str:
    """What follows "The data"."""
    if summary["passed"]:
        return "meets the standard"
    if summary.get("passes_once_confirmed"):
        return "meets the standard once its changes are confirmed"
    return "does not meet the standard"


def held_lines(summary: Mapping[str, Any]) -> list[str]:
    """For each layer that is held or was confirmed, a line on who must agree, and then a line for each change."""
    lines = []
    for key, hold in (summary.get("held", {}) | summary.get("confirmed", {})).items():
        who = "waiting for region staff" if hold["by"] == "staff" else "waiting for the county to confirm"
        state = who if key in summary["held"] else "confirmed"
        lines.append(" ".join([f"{summary['layers'][key]['label']}: {state}.", *hold["reasons"]]))
        lines += [f"  {change['message']}" for change in hold["changes"]]
    return lines


def findings_by_check(summary: Mapping[str, Any]) -> dict[str, int]:
    """For the checks that ran."""
    ran = ("passed", "findings")
    return {name: check["findings"] for name, check in summary["checks"].items() if check["status"] in ran}


def shortcoming(layer: Mapping[str, Any]) -> str:
    """Why a layer of a summary does not pass, where its rate and its findings do not tell."""
    if layer.get("lacks"):
        return f"Not fully checked. {' '.join(layer['lacks'])}"
    return str(layer.get("withheld") or layer.get("to_confirm") or layer.get("waiting") or "")


def _count(tally: Tally, **wanted: object) -> int:
    return sum(row["count"] for row in tally if all(row[name] == value for name, value in wanted.items()))


def _by_severity(findings: Tally, **wanted: object) -> dict[str, int]:
    return {severity: _count(findings, severity=severity, excepted=False, **wanted) for severity in SEVERITIES}


def _errored(summary: Mapping[str, Any], key: str) -> list[str]:
    """The critical and significant checks that could not be completed on the layer."""
    return [
        check_id
        for check_id, check in summary["checks"].items()
        if key in check["errored_layers"] and check["severity"] != "other"
    ]


def _score_layer(layer: Layer, total: int, features: Tally, errored: list[str]) -> dict[str, Any]:
    own = [row for row in features if row["layer"] == layer.key and not row["whole"]]
    failing = sum(row["count"] for row in own if any(row[severity] for severity in layer.scored))
    critical, significant = _count(own, critical=True), _count(own, significant=True)
    blocked = _count(features, layer=layer.key, whole=True, critical=True) > 0
    return {
        "features_with_errors": failing,
        "accuracy": percent(total - failing, total),
        "standard": layer.standard,
        "passed": meets(total - failing, total, layer.standard) and not blocked and not errored,
        "critical": critical,
        "significant": significant,
        "critical_accuracy": percent(total - critical, total),
        "significant_accuracy": percent(total - significant, total),
        "blocked": blocked,
        "errored": errored,
    }


def _score_ali(summary: Mapping[str, Any], profile: Profile, features: Tally) -> dict[str, Any]:
    records = summary["ali"]["records"]
    own = [row for row in features if row["layer"] == "ali" and not row["whole"]]
    blocked = _count(features, layer="ali", whole=True, critical=True) > 0

    def compared(check_id: str) -> bool:
        return summary["checks"].get(check_id, {}).get("status") in ("passed", "findings")

    # A comparison that could not be made matches nothing: it must never look like a full match.
    roads, points = compared("ali-no-road"), compared("ali-no-address")
    matches = {
        "road": records - _count(own, no_road=True) if roads else 0,
        "address": records - _count(own, no_address=True) if points else 0,
        "both": records - sum(row["count"] for row in own if row["no_road"] or row["no_address"])
        if roads and points
        else 0,
    }
    return {
        **{f"{kind}_matches": count for kind, count in matches.items()},
        **{f"{kind}_rate": percent(count, records) for kind, count in matches.items()},
        "judged": profile.ali_match,
        "standard": profile.ali_standard,
        "passed": (records == 0 or meets(matches[profile.ali_match], records, profile.ali_standard)) and not blocked,
        **({"blocked": blocked} if "ali-count-drop" in summary["checks"] else {}),
    }

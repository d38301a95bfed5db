"""Puts a cause into words. sql/shared_causes.sql decides which findings share one."""

from dataclasses import dataclass

from django.db.models import Count, Min, Q, QuerySet

from qc.checks import CATALOGUE
from submissions.features.models import Feature
from submissions.results.history import versions_of
from submissions.results.models import Finding, Severity
from submissions.results.tallies import check_title, layer_label
from submissions.uploads.models import Upload

ZONE_WORDS = {"esn": "ESN", "municipality": "municipality", "county": "county"}


@dataclass(frozen=True)
class Part:
    """The findings of one check and layer that a cause explains, and a sample of what they say."""

    check: str
    layer: str
    findings: int
    features: int
    fixable: int
    severity: str
    street: str
    field: str
    value: str
    reason: str
    suggestion: str


@dataclass(frozen=True)
class Wording:
    title: str
    advice: str


def parts_of(findings: QuerySet[Finding], causes: list[str]) -> dict[str, list[Part]]:
    samples = {
        f"a_{name}": Min(name, filter=~Q(**{name: ""}), default="")
        for name in ("street", "field", "value", "reason", "suggestion")
    }
    rows = (
        findings.filter(cause__in=causes)
        .values_list("cause", "check_id", "layer")
        .annotate(
            findings=Count("id"),
            features=Count("object_id", distinct=True),
            fixable=Count("id", filter=Q(fix__isnull=False)),
            critical=Count("id", filter=Q(severity=Severity.CRITICAL)),
            significant=Count("id", filter=Q(severity=Severity.SIGNIFICANT)),
            **samples,
        )
        .order_by("-findings", "check_id", "layer")
    )
    parts: dict[str, list[Part]] = {cause: [] for cause in causes}
    for cause, check, layer, count, features, fixable, critical, significant, *sample in rows:
        severity = "critical" if critical else "significant" if significant else "other"
        parts[cause].append(Part(check, layer, count, features, fixable, severity, *sample))
    return parts


def names_in_use(upload: Upload, parts: dict[str, list[Part]]) -> set[str]:
    """Of the street names that these causes suggest, those that some point has."""
    names = {part.suggestion for cause, own in parts.items() if cause.startswith("street|") for part in own}
    points = Feature.objects.filter(version=versions_of(upload).get("ssap"), legacy_street__in=names - {""})
    return set(points.values_list("legacy_street", flat=True).distinct())


def wording(upload: Upload, cause: str, parts: list[Part], in_use: set[str]) -> Wording:
    kind, _, subject = cause.partition("|")
    first = parts[0]
    match kind:
        case "street":
            return _street(subject or "a blank name", parts, in_use)
        case "range":
            return Wording(
                f"These numbers are outside every range of {subject}",
                "Extend a range or draw the missing segment. If a segment is there, check its name, community and ESN.",
            )
        case "zone":
            misfit = next(part for part in parts if part.layer != "ali")
            word = ZONE_WORDS.get(misfit.reason, misfit.reason.replace("_", " "))
            return Wording(
                f"Features in {word} {misfit.suggestion} carry another {word}",
                (
                    "Use the polygon's value. "
                    "If nearly every feature inside the polygon disagrees with it, correct the polygon."
                ),
            )
        case "ali":
            word = ZONE_WORDS.get(first.reason, first.reason)
            return Wording(
                f"The ALI has {word} {first.value} where your data has {first.suggestion or 'another'}",
                "Correct your roads and points if the ALI is right. If not, send the list to the telephone company.",
            )
        case "value":
            advice = f"Replace it with {first.suggestion}." if first.suggestion else "Replace it with a listed value."
            return Wording(f"{first.field} is “{first.value}” in {layer_label(upload, first.layer)}", advice)
    check, *where = subject.split("|", 2)
    title = check_title(check)
    if where and where[0] not in ("ali", "msag"):
        title += ": " + " in ".join([*where[1:], layer_label(upload, where[0])])
    return Wording(title, CATALOGUE[check].fix if check in CATALOGUE else "")


def _street(name: str, parts: list[Part], in_use: set[str]) -> Wording:
    """Whose spelling is the odd one out decides what to advise."""
    likely = next((part.suggestion for part in parts if part.suggestion and part.check != "ali-no-address"), "")
    on_points = any(part.layer == "ssap" for part in parts)
    if not likely and all(part.check == "ali-no-address" for part in parts):
        return Wording(f"The ALI has {name} where your points have {parts[0].suggestion}", "Make the two agree.")
    if not likely:
        return Wording(f"No road is named {name}", "Draw the missing road with its ranges, or correct the name.")
    # Points alone are no evidence against the road: they often come from one tax roll.
    if likely not in in_use and any(part.layer != "ssap" for part in parts):
        return Wording(f"The road {likely} looks like a misspelling of {name}", f"Rename the road to {name}.")
    if on_points:
        return Wording(
            f"Points have {name} where the road has {likely}", f"Rename the points to {likely}, or correct the road."
        )
    return Wording(
        f"The telephone records have {name} where your data has {likely}",
        "Rename the road and its points if the records are right. If not, send the list to the telephone company.",
    )

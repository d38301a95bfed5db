"""An upload's findings counted by check and severity, beside how each check ended."""

from dataclasses import dataclass, field

from django.db.models import Count

from qc.checks import CATALOGUE
from qc.profiles.assembly import usual_label
from submissions.results.models import Finding, Severity
from submissions.results.verdicts import exception_state, remembered
from submissions.uploads.models import Upload


@dataclass
class CheckTally:
    check: str
    title: str
    status: str
    """passed, findings, skipped or errored."""
    reason: str
    """Why it was skipped, or what went wrong."""
    seconds: float
    open: dict[str, int] = field(default_factory=lambda: dict.fromkeys(Severity.values, 0))
    """By severity."""
    excepted: int = 0

    @property
    def total(self) -> int:
        return sum(self.open.values()) + self.excepted


def check_title(check: str) -> str:
    """An old upload may hold findings of a check that has since been retired."""
    return CATALOGUE[check].title if check in CATALOGUE else check


def layer_label(upload: Upload, layer: str) -> str:
    return upload.profile.layers[layer].label if layer in upload.profile.layers else usual_label(layer)


def check_tallies(upload: Upload) -> list[CheckTally]:
    """Those that errored come first, then those with the worst findings."""
    tallies = {
        check: CheckTally(check, check_title(check), result["status"], result["reason"], result["seconds"])
        for check, result in upload.summary["checks"].items()
    }
    counts = Finding.objects.of(upload).order_by().values_list("check_id", "severity", "excepted").annotate(Count("id"))
    key = f"tallies:{upload.pk}:{exception_state(upload)}"
    for check, severity, excepted, count in remembered(key, lambda: list(counts)):
        if excepted:
            tallies[check].excepted += count
        else:
            tallies[check].open[severity] += count
    return sorted(tallies.values(), key=lambda each: (each.status != "errored", [-n for n in each.open.values()]))

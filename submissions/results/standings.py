"""Where each layer, and the ALI, stands against its standard."""

import math
from dataclasses import dataclass
from fractions import Fraction

from qc.scoring import meets, percent, shortcoming
from submissions.results.verdicts import Summary, in_order

ALI_RATES = {"road": "ALI matched to roads", "address": "ALI matched to points", "both": "ALI matched to both"}


@dataclass(frozen=True)
class LayerScore:
    layer: str
    label: str
    total: int
    """Its features, or the ALI's records."""
    errors: int
    """Those of them that count against it."""
    standard: float
    required: bool = True
    missing: bool = False
    blocked: bool = False
    """It has an open critical finding about the layer as a whole."""
    unchecked: bool = False
    """A check that it must pass could not be completed, so its rate says little."""
    shortcoming: str = ""
    """What else keeps it from passing: something that a check lacked, or another layer that it waits for."""
    to_confirm: bool = False
    """Its county must confirm a change. No fix can help with that, so it is no shortcoming."""

    @property
    def accuracy(self) -> float:
        return percent(self.total - self.errors, self.total)

    @property
    def passed(self) -> bool:
        if self.layer == "ali" and not self.total:
            return not self.blocked
        hindered = self.blocked or self.unchecked or self.shortcoming
        return meets(self.total - self.errors, self.total, self.standard) and not hindered

    @property
    def to_fix(self) -> int:
        """How many features stand between it and its standard."""
        needed = math.ceil(Fraction(str(self.standard)) * self.total / 100)
        return max(0, needed - (self.total - self.errors))


def standings(summary: Summary) -> dict[str, LayerScore]:
    """By layer key. The ALI's is that of the rate which the profile judges."""
    found = {
        key: LayerScore(
            key,
            layer["label"],
            layer["features"],
            layer["features_with_errors"],
            layer["standard"],
            required=layer["required"],
            missing=layer["missing"],
            blocked=layer["blocked"],
            unchecked=bool(layer["errored"] or layer.get("lacks")),
            shortcoming=shortcoming(layer | {"to_confirm": ""}),
            to_confirm=bool(layer.get("to_confirm")),
        )
        for key, layer in in_order(summary["layers"]).items()
    }
    if ali := summary.get("ali"):
        judged = ali["judged"]
        statuses = [summary["checks"].get(check, {}).get("status") for check in judged_ali_checks(summary)]
        found["ali"] = LayerScore(
            "ali",
            ALI_RATES[judged],
            ali["records"],
            ali["records"] - ali[f"{judged}_matches"],
            ali["standard"],
            blocked=ali.get("blocked", False),
            unchecked=any(status not in ("passed", "findings") for status in statuses),
        )
    return found


def judged_ali_checks(summary: Summary) -> list[str]:
    judged = summary["ali"]["judged"] if summary.get("ali") else ""
    return [f"ali-no-{rate}" for rate in ("road", "address") if judged in (rate, "both")]

"""The short list: which causes to fix first, and the rates that fixing them reaches."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

from django.db.models import Q, QuerySet

from qc.rows import counted
from submissions.features.statements import selected
from submissions.results.causes import Part, names_in_use, parts_of, wording
from submissions.results.models import Finding, Moment, Severity
from submissions.results.standings import LayerScore, judged_ali_checks, standings
from submissions.results.statements import fetch
from submissions.results.verdicts import exception_state, remembered, verdict
from submissions.uploads.models import Upload

MOST_CAUSES = 10
OPTIONAL_WEIGHT = 0.1
"""What passing an optional layer is worth, beside a required one."""


@dataclass(frozen=True)
class Gain:
    before: LayerScore
    after: LayerScore
    """With this cause and all before it fixed."""

    @property
    def cleared(self) -> int:
        return self.before.errors - self.after.errors


@dataclass(frozen=True)
class Cause:
    key: str
    """For the findings filter's `cause`."""
    title: str
    advice: str
    parts: list[Part]
    gains: list[Gain]
    passes: bool
    """The upload passes once this cause and all before it are fixed."""

    @property
    def findings(self) -> int:
        return sum(part.findings for part in self.parts)

    @property
    def fixable(self) -> int:
        return sum(part.fixable for part in self.parts)

    @property
    def severity(self) -> str:
        return min((part.severity for part in self.parts), key=Severity.values.index)

    @property
    def explains(self) -> str:
        """As in "214 ALI records and 37 points"."""
        features: dict[str, int] = {}
        for part in self.parts:
            features[part.layer] = max(features.get(part.layer, 0), part.features)
        named = [counted(count, layer) for layer, count in features.items() if count]
        return " and ".join(filter(None, [", ".join(named[:-1]), *named[-1:]]))


@dataclass(frozen=True)
class Plan:
    causes: list[Cause]
    outcome: list[Gain]
    """Each layer now, and with all the listed causes fixed."""

    @property
    def steps_to_pass(self) -> int | None:
        return next((step for step, cause in enumerate(self.causes, 1) if cause.passes), None)


@dataclass
class Obstacle:
    """The features of a layer that have the same causes; or, if `whole`, the layer itself."""

    layer: str
    whole: bool
    causes: set[str]
    features: int


def fix_first(upload: Upload, at: Moment = None) -> Plan:
    return remembered(f"fix-first-2:{upload.pk}:{exception_state(upload, at)}", lambda: _plan(upload, at))


def _plan(upload: Upload, at: Moment) -> Plan:
    summary = verdict(upload, at)
    start = now = standings(summary)
    open_findings = Finding.objects.of(upload, at).filter(Q(excepted=False))
    obstacles = _obstacles(open_findings.filter(counts_against(upload)))
    steps: list[tuple[str, list[Gain], bool]] = []
    owed = _largest_causes(obstacles, start)
    while owed or (obstacles and len(steps) < MOST_CAUSES):
        has_room = len(steps) + len(owed) < MOST_CAUSES
        cause = _most_rewarding(obstacles, now, None if has_room else owed)
        owed.discard(cause)
        after = _mend(cause, obstacles, now)
        obstacles = [obstacle for obstacle in obstacles if obstacle.causes]
        gains = [Gain(now[layer], after[layer]) for layer in now if now[layer] != after[layer]]
        steps.append((cause, gains, all(each.passed for each in after.values() if each.required)))
        now = after
    parts = parts_of(open_findings, [cause for cause, *_ in steps])
    in_use = names_in_use(upload, parts)
    causes = [
        Cause(cause, words.title, words.advice, parts[cause], gains, passes)
        for cause, gains, passes in steps
        for words in [wording(upload, cause, parts[cause], in_use)]
    ]
    return Plan(causes, [Gain(start[layer], now[layer]) for layer in start])


def counts_against(upload: Upload) -> Q:
    """The findings that `qc.scoring` counts against a layer or the ALI, unless they are excepted."""
    layers = standings(upload.summary)
    scored = [layer for layer in layers if layer != "ali"]
    counts = Q(layer__in=layers, object_id=None, severity=Severity.CRITICAL)
    for layer in scored:
        counts |= Q(layer=layer, object_id__isnull=False, severity__in=upload.profile.layers[layer].scored)
    if "ali" in layers and not layers["ali"].unchecked:
        counts |= Q(layer="ali", check_id__in=judged_ali_checks(upload.summary))
    return counts


def _obstacles(counted: QuerySet[Finding]) -> list[Obstacle]:
    rows = fetch("obstacles", findings=selected(counted.order_by().values("layer", "object_id", "cause")))
    return [Obstacle(layer, whole, set(causes), count) for layer, whole, causes, count in rows]


def _largest_causes(obstacles: list[Obstacle], layers: dict[str, LayerScore]) -> set[str]:
    """For each failing layer, the cause that the most of its features have. Each is always listed."""
    features: dict[str, Counter[str]] = defaultdict(Counter)
    for obstacle in obstacles:
        features[obstacle.layer].update(dict.fromkeys(sorted(obstacle.causes), obstacle.features))
    return {causes.most_common(1)[0][0] for layer, causes in features.items() if not layers[layer].passed}


def _most_rewarding(obstacles: list[Obstacle], layers: dict[str, LayerScore], among: set[str] | None) -> str:
    """The cause that closes the most of the failing layers' gaps to their standards, then that clears the most."""
    # A feature with several causes credits each with a share, or none of them would ever seem worth fixing.
    credits: dict[tuple[str, str, bool], float] = {}
    for obstacle in obstacles:
        for cause in obstacle.causes:
            key = (cause, obstacle.layer, obstacle.whole)
            credits[key] = credits.get(key, 0) + obstacle.features / len(obstacle.causes)
    to_fix = {layer: standing.to_fix for layer, standing in layers.items()}
    worth: dict[str, tuple[float, float, float]] = {}
    for (cause, layer, whole), credit in sorted(credits.items()):
        weight = 1 if layers[layer].required else OPTIONAL_WEIGHT
        # What is wrong with a required layer as a whole comes first: until it is fixed, checks may go unrun.
        unblocks = credit if whole and layers[layer].required else 0
        closes = weight * min(1, credit if whole else credit / to_fix[layer] if to_fix[layer] else 0)
        so_far = worth.get(cause, (0, 0, 0))
        worth[cause] = (so_far[0] + unblocks, so_far[1] + closes, so_far[2] + credit)
    return max(sorted(among or worth), key=worth.__getitem__)


def _mend(cause: str, obstacles: list[Obstacle], layers: dict[str, LayerScore]) -> dict[str, LayerScore]:
    """Takes the cause out of the obstacles, and gives the standings that result."""
    cleared: Counter[str] = Counter()
    for obstacle in obstacles:
        obstacle.causes.discard(cause)
        if not obstacle.causes and not obstacle.whole:
            cleared[obstacle.layer] += obstacle.features
    blocked = {obstacle.layer for obstacle in obstacles if obstacle.whole and obstacle.causes}
    return {
        layer: replace(standing, errors=standing.errors - cleared[layer], blocked=layer in blocked)
        for layer, standing in layers.items()
    }

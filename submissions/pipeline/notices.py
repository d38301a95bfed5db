"""Tells people how a check ended."""

from collections.abc import Mapping
from typing import Any

from django.urls import reverse

from portal.accounts.models import User
from portal.mail.notify import notify
from portal.tenancy.models import Agency, Region
from portal.tenancy.people import coordinators
from qc.scoring import held_lines, shortcoming, verdict_in_words
from submissions.results.verdicts import verdict, whole_layer_faults
from submissions.uploads.models import Job, RegionBoundaries, Upload


def verdict_lines(summary: dict[str, Any], faults: Mapping[str, str] | None = None) -> list[str]:
    """The verdict, then a line for each layer and for the ALI, then what the check noticed."""
    said = faults or {}
    lines = [f"The data {verdict_in_words(summary)}."]
    for key, layer in summary["layers"].items():
        if not layer["features"]:
            lines.append(f"{layer.get('label', key)}: no features, {_outcome(layer, said.get(key))}")
            continue
        figures = f"{layer['accuracy']:.2f}% of {layer['features']:,} against a standard of {layer['standard']:g}%"
        lines.append(f"{layer.get('label', key)}: {figures}, {_outcome(layer, said.get(key))}")
    if ali := summary.get("ali"):
        matches = f"{ali['road_matches']:,} match a road and {ali['address_matches']:,} an address point"
        lines.append(f"ALI: of {ali['records']:,} records, {matches}, {_outcome(ali, said.get('ali'))}")
    return lines + held_lines(summary) + summary.get("notes", [])


def _outcome(part: dict[str, Any], fault: str | None) -> str:
    if part.get("to_confirm"):
        return "passes once its changes are confirmed"
    why = shortcoming(part) or fault or "A finding about it as a whole is open." * part.get("blocked", False)
    return "passes" if part["passed"] else f"FAILS. {why}" if why and not part.get("missing") else "FAILS"


def checked(upload: Upload) -> None:
    summary = verdict(upload)
    headline, *details = verdict_lines(summary, whole_layer_faults(upload))
    _tell(upload, verdict_in_words(summary), "\n".join([headline, "", *details]))


def needs_answer(upload: Upload) -> None:
    _tell(upload, "needs your answer", f"{upload.error}\n\nThe file is stored, so you need not send it again.")


def not_checked(job: Job) -> None:
    _tell(job, "could not be checked", job.error)


def boundaries_in_effect(boundaries: RegionBoundaries, changed: list[Agency]) -> None:
    _tell(boundaries, f"is in effect as version {boundaries.version}", "\n".join(boundaries.notes) or "No faults.")
    for agency in changed:
        notify(
            coordinators(agency),
            "checks",
            f"{agency}: the region has new boundaries for you",
            f"{boundaries.region} has put version {boundaries.version} of its provisioning and PSAP boundaries into "
            "effect. Your uploads are checked against them from now on; download them to use in your own map.",
            link=reverse("uploads:boundaries", args=[boundaries.region.slug]),
            once=f"boundaries:{boundaries.pk}:{agency.pk}",
            now=boundaries.finished_at,
        )


def _tell(job: Job, outcome: str, body: str) -> None:
    assert isinstance(job, Upload | RegionBoundaries)
    owner = job.agency if isinstance(job, Upload) else job.region
    notify(
        _recipients(job),
        "checks",
        f"{owner}: {job.file_name} {outcome}",
        body,
        link=job.get_absolute_url(),
        once=f"check:{job.pk}:{job.attempt}",
        now=job.finished_at,
    )


def _recipients(job: Upload | RegionBoundaries) -> list[User]:
    """The county's coordinators, since a script may have sent the file, and the sender while they have the right."""
    sender = job.uploaded_by
    if isinstance(job, RegionBoundaries):
        return [sender] if sender and Region.objects.managed_by(sender).contains(job.region) else []
    # Staff's adjusted boundaries are a draft until they decide to use them.
    others = [] if job.kind == Upload.Kind.ADJUSTED else list(coordinators(job.agency))
    return [sender, *others] if sender and Agency.objects.visible_to(sender).contains(job.agency) else others

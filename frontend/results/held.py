"""The large changes that an upload makes to calls, as its results page shows them."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from submissions.results import confirmations
from submissions.results.confirmations import Held
from submissions.results.maps import BOUNDARIES
from submissions.uploads.models import Upload


@dataclass(frozen=True)
class HeldLayer:
    key: str
    state: str
    """`county` or `staff` for who must agree, or `confirmed`."""
    reasons: list[str]
    changes: list[dict[str, Any]]


def context(upload: Upload, summary: dict[str, Any]) -> dict[str, Any]:
    """For results/held.html. `summary` is the upload's verdict."""
    asked = confirmations.asked(upload)
    unconfirmed = confirmations.unconfirmed(upload, asked)
    for_staff = {key: hold for key, hold in summary.get("held", {}).items() if hold["by"] == "staff"}
    holds = upload.summary.get("confirmed", {}) | asked | for_staff
    layers = [
        HeldLayer(key, hold["by"] if key in unconfirmed | for_staff else "confirmed", hold["reasons"], hold["changes"])
        for key in upload.profile.layers
        if (hold := holds.get(key))
    ]
    drawn = [
        {"kind": "critical" if change["is_loss"] else "significant", "after": _points(change["places"])}
        for layer in layers
        for change in layer.changes
    ]
    return {
        "held_layers": layers,
        "drawn": drawn,
        "held_boundary": next((layer.key for layer in reversed(layers) if layer.key in BOUNDARIES), ""),
        "unconfirmed": seal(unconfirmed) if unconfirmed else "",
        "confirmations": upload.confirmations.select_related("confirmed_by"),
    }


def seal(held: Held) -> str:
    """By which a form shows which changes were on its page."""
    return hashlib.sha256(json.dumps(held, sort_keys=True).encode()).hexdigest()[:16]


def _points(places: list[list[float]]) -> dict[str, Any]:
    return {"type": "MultiPoint", "coordinates": places}

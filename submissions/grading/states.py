"""The states of a layer and of a month. docs/architecture.md draws them."""

from django.db import models


class LayerState(models.TextChoices):
    """Why a submitted layer is accepted, or is not."""

    PASSED = "passed", "Accepted"
    BY_STAFF = "by_staff", "Accepted by region staff"
    CARRIED = "carried", "Unchanged"
    EMPTY = "empty", "Has no features"
    FAILS = "fails", "Does not meet the standard"
    AWAITS_CHECK = "awaits_check", "Waits for a new check"
    CAME_BACK = "came_back", "Waits for region staff, who set it aside before"
    HARMFUL = "harmful", "Waits for region staff, because of what it would do to calls"
    UNCONFIRMED = "unconfirmed", "Waits for the county to confirm a change"
    WITHDRAWN = "withdrawn", "Withdrawn by region staff"
    AWAITS_LAYER = "awaits_layer", "Waits for another layer"


HELD = (
    LayerState.AWAITS_CHECK,
    LayerState.CAME_BACK,
    LayerState.HARMFUL,
    LayerState.UNCONFIRMED,
    LayerState.AWAITS_LAYER,
)
"""The layer meets the standard, but waits for something, and its submission does not pass until then."""


class Status(models.TextChoices):
    """A month's timing."""

    NOT_OPEN = "not_open", "Not open"
    DUE = "due", "Due"
    ON_TIME = "on_time", "Submitted on time"
    RETURNED = "returned", "Returned for correction"
    CORRECTED = "corrected", "Corrected"
    LATE = "late", "Late"
    MISSED = "missed", "Missed"

    @property
    def tone(self) -> str:
        tones = {"due": "info", "on_time": "good", "corrected": "good", "returned": "warn", "late": "warn"}
        return "bad" if self == Status.MISSED else tones.get(self.value, "")


class Reason(models.TextChoices):
    """What became of a month's data."""

    NOT_OWED = "not_owed", "Nothing is owed"
    NOTHING_SENT = "nothing_sent", "Nothing submitted"
    ACCEPTED = "accepted", "Accepted"
    RETURNED = "returned", "Returned"
    AWAITS_CHECK = "awaits_check", "To be checked again"
    UNCONFIRMED = "unconfirmed", "To confirm"
    FAILING = "failing", "Failing"

"""What the proof used when it checked the whole county in rounds."""

from typing import Any, NamedTuple

MOST_ROUNDS = 6
NEAR_METERS = 200
METERS_IN_A_DEGREE = 111_000


class Seen(NamedTuple):
    fingerprint: str
    check_id: str
    is_error: bool
    layer: str
    object_id: int | None
    street: str
    related: list[dict[str, Any]]
    longitude: float | None
    latitude: float | None
    key: str

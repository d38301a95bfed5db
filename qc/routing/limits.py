"""Every limit by which a change is judged. A profile's `harm_percent`, 2 by default, is the share for one month."""

FEW = 5
"""So many addresses may always change, or one demolished farm would stop a tiny county..."""
FEW_AT_MOST = 0.2
"""...unless they are more than this share of all that it has."""
YEAR_PERCENT = 5
"""The addresses that may be lost in a year. Small losses add up, and real demolitions stay far below this."""
UNWITNESSED_PERCENT = 25
"""In a first month, the ALI records or zones that may speak against a layer. A first set of points often has gaps."""
SAME_PLACE_FT = 3
"""A place that differs by less was only exported again."""
LITTLE_MOVE_FT = 100
"""From a driveway to the roof. A responder still arrives at the same house."""
SAME_TOWN_FT = 2640
"""A range this near a point is its own, even if they disagree on the community."""
DAYS_AHEAD = 366
"""A feature may be dated ahead of an opening. One that is dated further ahead is out of force."""
MOST_CAUSES = 10
"""For each part of the answer, the pairs of old and new values that are shown apart. The rest are one line."""
MOST_PLACES = 100
"""For each change, the places that a summary lists."""

CONTRADICTIONS = {
    "address-wrong-side": ("place", "number"),
    "address-wrong-block": ("place", "number"),
    "address-out-of-order": ("place", "number"),
    "road-direction": ("place",),
    "address-out-of-range": ("number", "range", "street"),
    "address-no-street": ("street", "range"),
    "address-duplicate": ("number", "street", "unit", "community"),
    "legacy-name-mismatch": ("street",),
    "address-road-attribute": ("esn", "community", "municipality"),
    "address-boundary-attribute": ("esn", "municipality", "county"),
    "road-boundary-attribute": ("esn", "municipality", "county"),
    "address-on-boundary": ("esn", "psap", "police", "fire", "ems"),
    "road-crosses-boundary": ("esn", "municipality", "psap", "police", "fire", "ems"),
    "road-outside-provisioning": ("provisioning",),
    "esz-responder-mismatch": ("police", "fire", "ems"),
}
"""The checks whose findings speak against a change if they leap, each with the topics that it looks at."""


def allowed(total: int, percent: float) -> float:
    """How many of so many may change with nobody asked."""
    return max(total * percent / 100, min(FEW, total * FEW_AT_MOST))

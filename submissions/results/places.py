"""Finds a street, an address or an NGUID among an upload's features, whether or not it has a finding."""

from dataclasses import dataclass

from qc.addresses import parse_address
from qc.streets import abbreviate
from submissions.results.history import versions_of
from submissions.results.maps import Box
from submissions.results.statements import fetch
from submissions.uploads.models import Upload

MOST = 5
_LONGEST_NUMBER = 9


@dataclass(frozen=True)
class Place:
    label: str
    layer: str
    bbox: Box


def find_places(upload: Upload, text: str) -> list[Place]:
    text = " ".join(text.upper().split())
    if len(text) < 3:
        return []
    drawn = {layer: version.pk for layer, version in versions_of(upload).items() if layer not in ("ali", "msag")}
    address = parse_address(text)
    has_number = 0 < len(address.number) <= _LONGEST_NUMBER
    street = address.street if has_number else text
    rows = fetch(
        "places",
        text=text,
        number=int(address.number) if has_number else None,
        street=street,
        short=abbreviate(street),
        roads=drawn.get("rcl"),
        points=drawn.get("ssap"),
        versions=drawn.values(),
        most=MOST,
    )
    return [Place(label, layer, tuple(box)) for label, layer, *box in rows]

"""What a report asks of the map. It is worked out once, from the data that the call taker was shown."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Self

from submissions.locator import parsing, search
from submissions.locator.names import Names
from submissions.locator.parsing import Address, Spot
from submissions.locator.surroundings import surroundings
from submissions.releases.datasets import Dataset


@dataclass(frozen=True)
class Question:
    """It has an address or a place, or neither if there is only a pin."""

    address: Address | None = None
    """With no number, it is a road or a landmark."""
    place: str = ""
    """An intersection, a block or a mile marker, as it was typed."""

    @classmethod
    def understood(cls, dataset: Dataset, typed: str, pin: Spot | None) -> Self:
        names = Names(dataset)
        address = search.with_street_apart(names, parsing.address(typed, names.known), loosely=True)
        called = names.called(address.street)
        if not called and (parsing.coordinates(typed) or not address.street):
            return cls()
        # An address such as 12 BOW AND ARROW RD is no intersection.
        is_corner = parsing.corner(typed) and not address.number
        if parsing.block(typed) or parsing.mile_marker(typed) or (is_corner and not called):
            return cls(place=typed)
        if len(called) > 1 and pin and (road := surroundings(dataset, pin).road):
            called = [name for name in called if names.exactly(name) == names.exactly(road.label)]
        return cls(replace(address, street=called[0]) if len(called) == 1 else address)

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Self:
        return cls(Address(**stored["address"]) if stored["address"] else None, stored["place"])

    def stored(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        if not self.address:
            return self.place
        line = f"{self.address.house} {self.address.street}" if self.address.number else self.address.street
        unit = f" #{self.address.unit}" if self.address.unit else ""
        return ", ".join([line + unit, *self.address.localities.values()])

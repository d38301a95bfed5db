"""What a mapping takes from a field that holds a whole house number, street or address."""

from collections.abc import Collection, Mapping
from functools import cache, partial

from qc.addresses import HouseNumber, Known, address_parser, parse_number, take_unit
from qc.addresses.streets import Parts, split_street
from qc.intake.rules import NUMBER_KEYS, UNIT_KEYS


class Splitter:
    """`wanted` are the keys that the mapping takes from the field. A part with no field to go to is not cut off."""

    def __init__(self, roads: Mapping[str, Parts], known: Known, wanted: Collection[str]) -> None:
        self._known, self._wanted = known, wanted
        self._parse_address = address_parser(known)
        self._street_parts = cache(partial(split_street, roads=roads))

    def number(self, text: str) -> Parts:
        return self._number_parts(parse_number(text, self._known))

    def street(self, text: str) -> Parts:
        if not any(key in self._wanted for key in UNIT_KEYS):
            return self._street_parts(text)
        street, unit, rest = take_unit(text, self._known)
        return {**self._street_parts(street), **dict.fromkeys(UNIT_KEYS, f"{unit} {rest}".strip())}

    def address(self, text: str) -> Parts:
        address = self._parse_address(text)
        return {
            **self._street_parts(address.street),
            **self._number_parts(HouseNumber(address.prefix, address.number, address.suffix)),
            "unit": f"{address.unit} {address.rest}".strip(),
            "community": address.community.upper(),
            "state": address.state,
            "postal_code": address.postal_code,
        }

    def _number_parts(self, number: HouseNumber) -> Parts:
        figures = number.prefix.rstrip("-NSEWnsew")
        if figures.isdigit() and "number_prefix" not in self._wanted:
            after = number.prefix.removeprefix(figures) or "-"
            return {"number": figures, "number_suffix": f"{after}{number.number}{number.suffix}"}
        return dict(zip(NUMBER_KEYS, number, strict=True))

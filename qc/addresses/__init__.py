"""The one address parser, for ALI tables, mappings and search. Its word lists are in qc/spellings.toml."""

from qc.addresses.known import Known
from qc.addresses.numbers import HouseNumber, parse_number
from qc.addresses.parser import Address, address_parser, parse_address
from qc.addresses.units import StreetAndUnit, take_unit

__all__ = [
    "Address",
    "HouseNumber",
    "Known",
    "StreetAndUnit",
    "address_parser",
    "parse_address",
    "parse_number",
    "take_unit",
]

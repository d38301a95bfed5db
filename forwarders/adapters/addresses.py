"""The parsers that ALI tables and mappings had of their own, now by way of `qc.addresses`."""

import re
from collections.abc import Mapping

import pyarrow as pa

from qc import streets
from qc.addresses import Known, parse_address, parse_number
from qc.addresses.known import NOTHING
from qc.addresses.streets import Parts
from qc.intake.rules import NUMBER_KEYS
from qc.intake.splits import Splitter
from qc.intake.values import by_distinct_row
from qc.profiles.loader import state_names

HOUSE_NUMBER = re.compile(r"(\d{1,9})(?:[A-Z]| ?\d/\d)? (.+)")
# Wisconsin's N95W18020 and W18020, and northern Illinois's 25W123.
_GRID = r"[NSEW]\d+[ -]?[NSEW]|[NSEW]"
PREFIXED = rf"(?i)^(?:(?P<grid>{_GRID})[ -]?(?P<number>\d.*)|(?P<miles>\d{{1,2}}[NSEW])(?P<rest>\d{{3}}.*))$"
ADDRESS = (
    rf"(?i)^(?P<number>(?:{_GRID})?\d+|\d{{1,2}}[NSEW]\d{{3}}|\d{{1,3}},\d{{3}})"
    r"(?:[ -](?P<fraction>\d/\d)|[ -]?(?P<sign>[½¼¾])|(?: ?- ?)?(?P<letter>[A-Z]))?(?:,? (?P<street>.*))?$"
)
_DESIGNATORS = (
    "APT|APARTMENT|UNIT|LOT|STE|SUITE|BLDG|BLD|BUILDING|FL|FLR|FLOOR|RM|ROOM|SPC|SP|SPACE|TRLR|TRAILER|DEPT|HNGR|HANGAR"
    "|CABIN|SITE|SLIP|PIER|OFC|OFFICE|CONDO"
)
_ONE_VALUE = r"(?:[A-Z]{0,2}-?\d[\w/-]*|[A-Z])"
_UNIT_VALUE = rf"(?:NO\.? )?{_ONE_VALUE}(?:(?: ?& ?| AND | ){_ONE_VALUE})?"
UNITS = (
    rf"(?i)(?:[ -]+(?:(?:{_DESIGNATORS})\.?(?:[ #-]+{_UNIT_VALUE}|\d[\w-]*)|(?:APT|UNIT|STE|BLDG)\.? [A-Z]{{2}}"
    r"|\d+(?:ST|ND|RD|TH) (?:FL|FLR|FLOOR)|REAR|FRNT|BSMT|UPPR|LOWR|UPSTAIRS|DOWNSTAIRS|TRLR|APT|OFC)"
    r"|[ -]*# ?[\w/-]+| NO\.? \d\w*| ?\([^()]*\))+$"
)
_ROUTES = "|".join(
    [*streets.ROUTE_TYPES, *streets.ROUTE_TYPES.values(), "HWY|HIGHWAY|ROUTE|RTE|CO RD|COUNTY RD|FS|FR|NF"]
)
ONLY_A_ROUTE = rf"(?i)^(?:(?:[NSEW]|[NS][EW]|NORTH|SOUTH|EAST|WEST|OLD|STATE|US)(?: |$))*(?:{_ROUTES}|LOOP|SPUR)?$"
"""What is left of "COUNTY ROAD #4" or "N RM 620" if its number is taken for a unit."""

NUMBER_AND_SUFFIX = r"^(?P<number>\d+)(?:[ -]*(?P<letters>[A-Za-z½¼¾].*)|[ -]+(?P<fraction>\d/\d))$"

_NO_STREETS = Known(lambda street: False)
"""With these, a letter that stands apart stays with the street."""


def address_parts(addresses: pa.Array) -> dict[str, pa.Array]:
    def parts(text: str) -> Parts:
        address = parse_address(text, _NO_STREETS)
        return {"number": address.prefix + address.number, "number_suffix": address.suffix, "street": address.street}

    column = by_distinct_row([addresses], parts)
    return {key: column(key) for key in ("number", "number_suffix", "street")}


def split_prefix(numbers: pa.Array) -> tuple[pa.Array, pa.Array]:
    def parts(text: str) -> Parts:
        prefix, number, _ = parse_number(text)
        return {"prefix": prefix.upper(), "rest": text[text.index(number, len(prefix)) :] if prefix else text}

    column = by_distinct_row([numbers], parts)
    return column("prefix"), column("rest")


def split_number(text: str) -> Parts:
    return Splitter({}, NOTHING, NUMBER_KEYS).number(text)


def split_address(text: str, roads: Mapping[str, Parts]) -> Parts:
    parts = Splitter(roads, Known.of(roads), NUMBER_KEYS).address(text)
    always_given = parts.keys() - {"community", "state", "postal_code", *(() if parts["number"] else NUMBER_KEYS)}
    return {key: value for key, value in parts.items() if value or key in always_given}


STATE_NAMES = state_names()

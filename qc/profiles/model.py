"""What a profile says, once its file is read and what it extends is merged in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

Severity = Literal["critical", "significant", "other"]
FieldType = Literal["text", "integer", "real", "date"]
Geometry = Literal["point", "line", "polygon", "table"]


@dataclass(frozen=True)
class Field:
    name: str
    """As the standard spells it."""
    key: str
    """The canonical name, the same in every profile. Checks and stored features use it."""
    type: FieldType = "text"
    label: str = ""
    width: int | None = None
    required: Literal["yes", "conditional", "no", "empty"] = "no"
    """Whether a value is required."""
    expected: bool = True
    """Whether the field itself must exist."""
    upper: bool = False
    domain: str | None = None
    """A key of `Profile.domains`."""
    minimum: float | None = None
    maximum: float | None = None
    format: Literal["esn", "zip", "zip4", "domain", "uri", "urn", "date", "dial", "fdid"] | None = None
    aliases: tuple[str, ...] = ()
    populated: bool = False
    """The region or state fills it in, so its absence is no finding."""


@dataclass(frozen=True)
class Domain:
    values: tuple[str, ...]
    combinable: bool = False
    """Several listed values in a row are valid too, as in "Avenue Extension"."""


@dataclass(frozen=True)
class Layer:
    key: str
    name: str
    """The feature class's name in the standard, used when a geodatabase is written."""
    label: str
    geometry: Geometry
    fields: tuple[Field, ...] = ()
    aliases: tuple[str, ...] = ()
    required: bool = False
    standard: float = 100
    """The accuracy to reach, in percent."""
    scored: tuple[Severity, ...] = ("critical", "significant")
    """The severities that count against the standard."""
    indicators: tuple[str, ...] = ()
    """The layer indicators that its NGUIDs may carry; the first is the one to write. Only a URN's is tested."""
    covers: bool = False
    """Its polygons must cover the provisioning boundary."""
    confined: bool = True
    """Its features must stay inside the provisioning boundary. A state's outline, say, need not."""
    may_overlap: bool = False
    multipart: Literal["merged", "allowed", "forbidden"] = "allowed"
    """For polygons. `merged` wants those with the same attributes to be one feature."""
    within: tuple[str, ...] = ()
    """Layers in a single polygon of which each of its polygons must lie."""
    service_urn: str | None = None
    """What a release fills in where a service boundary has no URN."""

    def field(self, key: str) -> Field | None:
        return next((each for each in self.fields if each.key == key), None)


@dataclass(frozen=True)
class Tolerances:
    boundary_width_ft: float | None = 3
    """A gap or overlap counts when it is wider than this..."""
    boundary_area_m2: float | None = None
    """...or, where this is set instead, larger than this."""
    sliver_area_m2: float = 1
    follow_ft: float = 3
    coordinates_ft: float = 25
    spike_degrees: float = 1
    kickback_degrees: float = 12
    short_road_ft: float = 12
    dangle_ft: float = 15
    crossing_ft: float = 50
    wrong_block_ft: float = 150
    wrong_block_ratio: float = 2
    far_from_road_ft: float = 5280
    count_drop_percent: float = 10
    edge_road_ft: float = 50
    namesake_ft: float = 5280
    served_land_ft: float = 100
    harm_percent: float = 2
    """The share of addresses, ALI records or roads that a new version of a layer may cost."""


@dataclass(frozen=True)
class DutyTerms:
    """Something that the agreement asks of a county, besides its data."""

    title: str
    text: str = ""
    clause: str = ""
    when: Literal["monthly", "quarterly", "yearly", "announced", "notice"] = "yearly"
    """Staff set the date of one that is `announced`. A county gives `notice` of an event whenever it has one."""
    due: str = ""
    """The month and day of a yearly one, as in 10-07."""
    days_before: int = 0
    """How long before its event a notice is due."""
    evidence: Literal["note", "file", "check", "seen"] = "check"
    """What is `seen`, the portal records itself."""


@dataclass(frozen=True)
class Deadlines:
    """How long the agreement gives for each thing. The monthly windows are in the profile's calendar."""

    discrepancy_business_days: int = 3
    """For a county to resolve a call taker's report."""
    acknowledge_business_days: int = 1
    """For a county to take up an urgent report."""
    boundary_business_days: int = 3
    """For staff to decide on a boundary change."""
    concurrence_business_days: int = 10
    """For counties to agree in writing to a new provisioning boundary."""
    answer_business_days: int = 5
    """For a county to answer a quarterly report that staff returned."""
    ali_fetch_days: int = 7
    """For a county to download the ALI extract that staff posted."""
    cutoff_days: int = 90
    """After a quarter's end, how long the region must still take its report and invoice."""
    payment_days: int = 30
    """For the region to pay an invoice."""


@dataclass(frozen=True)
class Profile:
    key: str
    title: str
    layers: Mapping[str, Layer]
    domains: Mapping[str, Domain] = field(default_factory=dict)
    tolerances: Tolerances = Tolerances()
    disabled: frozenset[str] = frozenset()
    """Checks that this profile does not run."""
    severities: Mapping[str, Severity] = field(default_factory=dict)
    """Severities that differ from the checks' own."""
    nguid_form: Literal["urn", "at", "any"] = "urn"
    """`urn:emergency:uid:gis:INDICATOR:ID:agency.example`, `ID@agency.example`, or any text."""
    nguid_local_allowed: bool = False
    """The local ID alone will do, because the release adds the rest."""
    exception_codes: frozenset[str] = frozenset()
    """The codes in the data that are honored."""
    full_name_parts: tuple[str, ...] = ()
    """The keys that make up the full street name, in order."""
    unnamed_road: Mapping[str, str] = field(default_factory=dict)
    """The values, by key, that an unnamed road must have."""
    address_key: tuple[str, ...] = ()
    """The keys on which two address points are duplicates, where the standard has its own list."""
    ali_standard: float = 98
    ali_match: Literal["road", "address", "both"] = "road"
    """The ALI rate that is judged."""
    field_order: bool = False
    """Fields must stand in the standard's order."""
    geodatabase_required: bool = False
    esn_min_digits: int = 3
    """An ESN has from this many digits to five."""
    calendar: Mapping[str, Any] = field(default_factory=dict)
    """The submission calendar's rule, holidays and published dates."""
    enabled: frozenset[str] = frozenset()
    """The checks that it asks for, of those that run only on request."""
    place_keys: tuple[Literal["state", "postal_community", "unincorporated", "neighborhood"], ...] = ()
    """More places in which a point must agree with its road, and both with their polygon."""
    split_at: tuple[Literal["state", "county", "unincorporated", "neighborhood"], ...] = ()
    """More layers at whose lines roads must be split."""
    duplicates_within: tuple[Literal["postal_code", "esn", "psap"], ...] = ()
    """Areas in which an address must not repeat, even across communities."""
    access_placement: str | None = None
    """The placement of a point that may repeat its structure's address."""
    mixed_case: tuple[str, ...] = ()
    """The keys, without `_l` or `_r`, of the names that must not be all in one case."""
    listed_case: bool = False
    """A listed value must have the letter case of its list."""
    error_codes: bool = False
    """Exports give each feature's error codes."""
    drops_outer_side: bool = False
    """A release empties the attributes of a border road's outer side, and not only its range."""
    msag_from_points: bool = False
    """A release builds the MSAG from points as well as roads."""
    duties: Mapping[str, DutyTerms] = field(default_factory=dict)
    deadlines: Deadlines = Deadlines()
    paid_layers: tuple[str, ...] = ("rcl", "ssap")
    """Each earns an equal share of a quarter's amount, for each month in which it is accepted in time."""
    state_names: Mapping[str, str] = field(default_factory=dict)
    """The two letters of the states whose full names may end an address, by those names."""

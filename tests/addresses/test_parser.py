"""The one table of addresses, and how the parser, an ALI table, a mapping and the search each read them."""

import pyarrow as pa
import pytest

from qc.addresses import Known, parse_address, parse_number, take_unit
from qc.intake.records import record_columns
from qc.intake.rules import NUMBER_KEYS, Rule
from qc.intake.splits import Splitter
from qc.profiles import load_profile
from qc.spellings import street_key
from submissions.locator import parsing

COUNTY = Known.of(
    ["ALDER ST", "K BAR RD", "12 MILE RD", "OLD COUNTY ROAD", "HALEMA PL", "CALLE LIRIO", "LAKE HOUSE 2", "BROADWAY"],
    ["83-", "C"],
)

# The address, then its prefix, number, suffix, street and unit, then its community, state and ZIP code.
ADDRESSES = {
    "130 ALDER ST": "|130||ALDER ST|",
    "130 ALDER ST CABIN 2": "|130||ALDER ST|CABIN 2",
    "130 BIRCH ST BLDG C STE. 210": "|130||BIRCH ST|BLDG C STE. 210",
    "130 BIRCH ST#4": "|130||BIRCH ST|#4",
    "130 BIRCH ST - APT 4": "|130||BIRCH ST|APT 4",
    "130 BIRCH ST APT4": "|130||BIRCH ST|APT4",
    "130 BIRCH ST APT AB": "|130||BIRCH ST|APT AB",
    "130 BIRCH ST LOT 4 & 5": "|130||BIRCH ST|LOT 4 & 5",
    "130 BIRCH ST NO 4": "|130||BIRCH ST|NO 4",
    "130 BIRCH ST (REAR)": "|130||BIRCH ST|(REAR)",
    "130 BIRCH ST 2ND FLOOR": "|130||BIRCH ST|2ND FLOOR",
    "130 BIRCH ST, UPSTAIRS": "|130||BIRCH ST|UPSTAIRS",
    "130 BIRCH ST N 12B": "|130||BIRCH ST N|12B",
    "130 BIRCH ST UNIT 12345": "|130||BIRCH ST|UNIT 12345",
    "120 TEASEL LN K-6": "|120||TEASEL LN|K-6",
    "9 BROADWAY FRONT": "|9||BROADWAY|FRONT",
    "130 FM 9431 TRLR 2": "|130||FM 9431|TRLR 2",
    "100 N RM 620 RM 4": "|100||N RM 620|RM 4",
    "100 LINCOLN HWY #4": "|100||LINCOLN HWY|#4",
    "100 OLD COUNTY ROAD #4": "|100||OLD COUNTY ROAD|#4",
    # None of these has a unit.
    "100 COUNTY ROAD #4": "|100||COUNTY ROAD #4|",
    "100 COUNTY ROAD NO 4": "|100||COUNTY ROAD NO 4|",
    "100 COUNTY ROAD E": "|100||COUNTY ROAD E|",
    "100 OLD COUNTY ROAD 4": "|100||OLD COUNTY ROAD 4|",
    "130 N RM 620": "|130||N RM 620|",
    "120 AVENUE K": "|120||AVENUE K|",
    "9 WATER FRONT RD": "|9||WATER FRONT RD|",
    "9 OCEAN FRONT": "|9||OCEAN FRONT|",
    "5 VACANT LOT RD": "|5||VACANT LOT RD|",
    "5 OLD LOG CABIN": "|5||OLD LOG CABIN|",
    "130 SPACE CENTER BLVD": "|130||SPACE CENTER BLVD|",
    "7 LAKE HOUSE 2": "|7||LAKE HOUSE 2|",
    # Numbers
    "12½ MAIN ST": "|12|½|MAIN ST|",
    "12 1/2 MAIN ST": "|12|1/2|MAIN ST|",
    "12-1/2 MAIN ST": "|12|1/2|MAIN ST|",
    "120B MAIN ST": "|120|B|MAIN ST|",
    "120-B MAIN ST": "|120|B|MAIN ST|",
    "120 - B MAIN ST": "|120|B|MAIN ST|",
    "120 B ALDER ST": "|120|B|ALDER ST|",
    "120 K BAR RD": "|120||K BAR RD|",
    "120 N ALDER ST": "|120||N ALDER ST|",
    "12 A ST NE": "|12||A ST NE|",
    "1,200 ALDER ST": "|1200||ALDER ST|",
    "147ACORN DR": "|147||ACORN DR|",
    "83-120 HALEMA PL": "83-|120||HALEMA PL|",
    "83-120A HALEMA PL": "83-|120|A|HALEMA PL|",
    "83- 120 HALEMA PL": "83-|120||HALEMA PL|",
    "C121 CALLE LIRIO": "C|121||CALLE LIRIO|",
    "C 121 CALLE LIRIO": "C|121||CALLE LIRIO|",
    "N95W18020 MAIN ST": "N95W|18020||MAIN ST|",
    "N95 W18020 MAIN ST": "N95W|18020||MAIN ST|",
    "25W123 MAIN ST": "25W|123||MAIN ST|",
    "12TH ST": "|||12TH ST|",
    "N 12TH ST": "|||N 12TH ST|",
    "FM12 W": "|||FM12 W|",
    "12 MILE RD": "|||12 MILE RD|",
    "400 12 MILE RD": "|400||12 MILE RD|",
    # ZIP codes and towns
    "100 COUNTY ROAD 12345": "|100||COUNTY ROAD 12345|",
    "100 VZ COUNTY ROAD 12345": "|100||VZ COUNTY ROAD 12345|",
    "100 PR 12345": "|100||PR 12345|",
    "100 N FARM TO MARKET ROAD 12345": "|100||N FARM TO MARKET ROAD 12345|",
    "100 COUNTY ROAD 12345 78636": "|100||COUNTY ROAD 12345||||78636",
    "100 OLD COUNTY ROAD 78636": "|100||OLD COUNTY ROAD||||78636",
    "101 OAK CT 78636": "|101||OAK CT||||78636",
    "101 N MAIN ST, JOHNSON CITY, TX 78636-1234": "|101||N MAIN ST||JOHNSON CITY|TX|78636",
    "101 N MAIN ST APT 2 JOHNSON CITY TX 78636": "|101||N MAIN ST|APT 2|JOHNSON CITY|TX|78636",
    "101 MAIN ST #4, ROUND TOP TEXAS, USA": "|101||MAIN ST|#4|ROUND TOP|TX|",
}
CASES = [(text, (parts + "|||").split("|")[:8]) for text, parts in ADDRESSES.items()]


@pytest.mark.parametrize("text, parts", CASES)
def test_an_address_is_taken_apart(text, parts):
    found = parse_address(text, COUNTY)
    assert [*found[:5], *found[6:]] == parts
    assert [each.upper() for each in parse_address(text.lower(), COUNTY)] == list(found)


def test_an_ali_table_reads_them_so():
    rules = {key: Rule(("ADDRESS",), part=key) for key in ("number", "number_suffix", "street")}
    batch = pa.record_batch({"ADDRESS": list(ADDRESSES)})
    columns = record_columns(batch, rules, load_profile("capcog-v2").layers["ali"], COUNTY)
    read = pa.table(columns).select([*NUMBER_KEYS, "street"]).to_pylist()
    assert [[value or "" for value in row.values()] for row in read] == [parts[:4] for _, parts in CASES]


def test_a_mapping_reads_them_so():
    splitter = Splitter({}, COUNTY, NUMBER_KEYS)
    for text, (prefix, number, suffix, street, *others) in CASES:
        read = splitter.address(text)
        legacy = " ".join(read[f"legacy_{part}"] for part in ("pre_dir", "name", "type", "post_dir"))
        assert [read[key] for key in NUMBER_KEYS] == [prefix, number, suffix], text
        assert street_key(legacy) == street_key(street), text
        assert [read[key] for key in ("unit", "community", "state", "postal_code")] == others, text


def test_the_search_reads_them_so():
    for text, (prefix, number, suffix, street, unit, *place) in CASES:
        read = parsing.address(text, COUNTY)
        assert (read.prefix, str(read.number or ""), read.street) == (prefix, number, street), text
        assert (read.suffix, bool(read.unit)) == (suffix.replace("½", "1/2"), bool(unit)), text
        assert [read.localities.get(key, "") for key in ("community", "state", "postal_code")] == place, text


@pytest.mark.parametrize(
    "text, plain, with_prefixes",
    [
        ("83-120", "|83|-120", "83-|120|"),
        ("84-120", "|84|-120", "84-|120|"),
        ("120-B", "|120|B", "|120|B"),
        ("12-1/2", "|12|1/2", "|12|1/2"),
        ("W 18020", "W|18020|", "W|18020|"),
        ("120.0", "|120|", "|120|"),
        ("1.2E+04", "|1.2E+04|", "|1.2E+04|"),
        ("REAR", "|REAR|", "|REAR|"),
    ],
)
def test_the_countys_prefixes_say_what_a_hyphen_means(text, plain, with_prefixes):
    assert ("|".join(parse_number(text)), "|".join(parse_number(text, COUNTY))) == (plain, with_prefixes)


@pytest.mark.parametrize(
    "text, parts",
    [
        ("DOCK SQ UNIT 2", "DOCK SQ|UNIT 2|"),
        ("ALDER ST APT 4 ROUND TOP", "ALDER ST|APT 4|ROUND TOP"),
        ("SMITH-JONES RD", "SMITH-JONES RD||"),
        ("SMITH - JONES RD", "SMITH - JONES RD||"),
        ("UNIT 4", "UNIT 4||"),
    ],
)
def test_a_unit_is_taken_out_of_a_street(text, parts):
    assert "|".join(take_unit(text)) == parts


def test_a_mapping_cuts_off_no_part_that_it_has_no_field_for():
    """So a mapping that was saved before these could be taken out reads as it did."""
    splitter = Splitter({}, COUNTY, ["number", "number_suffix", "name"])
    assert splitter.street("ALDER ST APT 4")["legacy_name"] == "ALDER ST APT 4"
    assert [splitter.number(each) for each in ("83-120", "25W123")] == [
        {"number": "83", "number_suffix": "-120"},
        {"number": "25", "number_suffix": "W123"},
    ]
    with_unit = Splitter({}, COUNTY, ["name", "unit"]).street("ALDER ST APT 4")
    assert (with_unit["legacy_name"], with_unit["unit"]) == ("ALDER", "APT 4")

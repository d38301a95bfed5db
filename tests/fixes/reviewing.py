"""A small county, partly in a schema of its own, with one fix of each kind that a reviewer meets."""

from collections import Counter
from unittest import mock

import pyarrow as pa
import pyogrio

from qc import fixes, geofiles
from submissions.runs import proving
from tests.fixtures.uploads import check_files

RANGES = {"FromAddr_L": "LFROM", "ToAddr_L": "LTO", "FromAddr_R": "RFROM", "ToAddr_R": "RTO"}
OWN_NAMES = {"RoadCenterlines": RANGES | {"Parity_L": "LPAR", "Parity_R": "RPAR"}, "AddressPoints": {"ESN": "ZONE"}}
MAPPING = "\n".join(
    [
        'version = 2\n[rcl]\nlayer = "RoadCenterlines"\n[rcl.fields]\nParity_L = "LPAR"\nParity_R = "RPAR"',
        *(f'{name} = {{ from = "{own}", default = "0" }}' for name, own in RANGES.items()),
        '[ssap]\nlayer = "AddressPoints"\n[ssap.fields]\nESN = "ZONE"',
    ]
)
PRIVATE = {"OWNER": "Pat Quimby", "REMARKS": "Gate code from Lee Zabriskie"}
TELEPHONE = "512-555-0147"
WRONG_ZONES = 13
"""The first one's fix is spoiled, the next two have a fix each, and the rest share one with a road."""


def proven_upload(cast, county_files, folder):
    upload = check_files(cast.agency, _written(_faulty(county_files.new(ali=0)), folder), mapping=MAPPING)
    propose, prove = fixes.propose, fixes.prove

    def prove_and_forget_a_cure(*given, **options):
        """Counting what each fix cures now gives another rate than checking the copy did."""
        proof = prove(*given, **options)
        max(given[3], key=lambda fix: len(fix.changes)).cures.pop()
        return proof

    with (
        mock.patch.object(fixes, "propose", lambda *given: _rearranged(propose(*given))),
        mock.patch.object(fixes, "prove", prove_and_forget_a_cure),
    ):
        proving.ensure(upload)
    return upload


def _faulty(county):
    roads, points = county.layers["rcl"], county.layers["ssap"]

    def holder(point):
        on_street = roads.find(name=point["name"], post_type=point["post_type"])
        ends = {road.object_id: [road[key] for key in ("from_l", "to_l", "from_r", "to_r")] for road in on_street}
        return next((each for each, its in ends.items() if min(its) <= point["number"] <= max(its)), None)

    [(fullest, _)] = Counter(filter(None, map(holder, points))).most_common(1)
    swapped = roads[fullest - 1]
    for key in ("from", "to", "parity"):
        swapped.update({f"{key}_l": swapped[f"{key}_r"], f"{key}_r": swapped[f"{key}_l"]})
    next(each for each in roads.find(parity_r="E") if each["name"] != swapped["name"])["parity_r"] = "O"
    elsewhere = [each for each in points if each["name"] != swapped["name"]]
    for point in elsewhere[:WRONG_ZONES]:
        point["esn"] = "00299"
    elsewhere[-2]["community"] += " "
    points.add(elsewhere[-1], nguid=county.nguid("ssap", 9999))
    return county


def _written(county, folder):
    standard, own = county.write_dataset(folder / "standard.gdb"), folder / "own.gdb"
    for name, kind in pyogrio.list_layers(standard):
        about, table = pyogrio.read_arrow(standard, layer=name)
        renamed = OWN_NAMES.get(name, {})
        fields = [each.with_name(renamed.get(each.name, each.name)) for each in table.schema]
        table = pa.table(table.columns, schema=pa.schema(fields))
        if name == "AddressPoints":
            for field, value in (PRIVATE | {"DOOR": "Blue door"}).items():
                first = f"{value}, {TELEPHONE}" if field == "REMARKS" else value
                table = table.append_column(field, pa.array([first] + [value] * (len(table) - 1)))
        options = {"geometry_name": about["geometry_name"], "geometry_type": kind, "crs": about["crs"]}
        pyogrio.write_arrow(table, own, layer=name, driver="OpenFileGDB", **options)
    return geofiles.zip_dataset(own, folder / "own.gdb.zip")


def _rearranged(proposed):
    spoiled, _, _, *merged = (fix for fix in proposed if fix.rule == "zone")
    spoiled.changes[0].new = {"ESN": "00298"}
    [shared] = (fix for fix in proposed if fix.rule == "parity")
    for fix in merged:
        shared.changes += fix.changes
        shared.cures += fix.cures
    return [fix for fix in proposed if fix not in merged]

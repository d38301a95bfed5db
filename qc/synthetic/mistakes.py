"""The slips that editors really make, planted in a clean county.

Every feature has a fixed place in a queue and a fixed slip, and the share says how much of the queue is used. So a
lower share plants a subset of the same mistakes, as if the county had fixed the rest.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
import shapely
import shapely.ops

from qc.synthetic.names import legacy_street
from qc.synthetic.table import Row, Table

Changes = dict[str, Any]
Slip = Callable[[Row], Changes | None]


@dataclass(frozen=True)
class Mistake:
    kind: str
    layer: str
    identity: str
    """The feature's NGUID before the mistake; for ALI its telephone number, and for MSAG its street."""
    check: str
    """The check that should report it. It may lead to other findings too."""


def misspelt(name: str) -> str:
    """The name with its third letter doubled."""
    return name[:3] + name[2:]


def _misspell(row: Row) -> Changes | None:
    if row["pre_type"] or row["name"][0].isdigit():
        return None
    return {"name": misspelt(row["name"]), "legacy_name": misspelt(row["legacy_name"])}


def _other_esn(esn: str) -> str:
    return f"{int(esn) + (1 if int(esn) % 100 == 1 else -1):05d}"


def _moved(row: Row, east: float, north: float) -> shapely.Geometry:
    return shapely.transform(row["geom"], lambda xy: xy + np.array([east, north]))


def _following(row: Row, *keys: str) -> Row | None:
    """The next feature, if it is there from the start and has the same values for these keys."""
    following = row.table[(row.index + 1) % len(row.table)]
    return following if not following["born"] and all(following[key] == row[key] for key in keys) else None


def _overlap_next(row: Row) -> Changes | None:
    return {"to_l": row["to_l"] + 20} if _following(row, "name", "post_type", "pre_dir", "community_l") else None


def _stop_short(row: Row) -> Changes | None:
    if row["from_r"] != 100 or row["post_type"] not in ("Street", "Avenue", "Boulevard", "Pass", "Path"):
        return None
    return {"geom": shapely.ops.substring(row["geom"], 2, row["geom"].length)}


def _repeat_vertex(row: Row) -> Changes:
    vertices = shapely.get_coordinates(row["geom"])
    return {"geom": shapely.LineString(np.insert(vertices, 1, vertices[1], axis=0))}


def _reverse_ranges(row: Row) -> Changes:
    return {"from_l": row["to_l"], "to_l": row["from_l"], "from_r": row["to_r"], "to_r": row["from_r"]}


def _copy_neighbours_number(row: Row) -> Changes | None:
    following = _following(row, "name", "post_type", "pre_dir", "community")
    return {"number": following["number"]} if following else None


def _copy_neighbours_nguid(row: Row) -> Changes | None:
    following = _following(row)
    return {"nguid": following["nguid"]} if following else None


def _other_type(row: Row) -> Changes:
    name, _, last = row["street"].rpartition(" ")
    return {"street": f"{name} {'LN' if last == 'RD' else 'RD'}"}


# For each layer, in the order in which they are dealt out: the kind, the check that finds it, and the edit.
SLIPS: dict[str, list[tuple[str, str, Slip]]] = {
    "rcl": [
        ("range runs into the next block", "road-range-overlap", _overlap_next),
        ("stops short of the junction", "road-dangle", _stop_short),
        ("wrong parity", "road-range-parity", lambda row: {"parity_r": "O"}),
        ("ESN of another zone", "road-boundary-attribute", lambda row: {"esn_l": _other_esn(row["esn_l"])}),
        ("county left out", "value-required", lambda row: {"county_r": None}),
        ("ranges entered backwards", "road-range-reversed", _reverse_ranges),
        ("one end of a range left at 0", "road-range-zero", lambda row: {"to_r": 0}),
        ("double click while drawing", "geometry-duplicate-vertex", _repeat_vertex),
        ("unlisted one-way code", "value-domain", lambda row: {"one_way": "N"}),
    ],
    "ssap": [
        ("the neighbour's number", "address-duplicate", _copy_neighbours_number),
        ("ESN of another zone", "address-boundary-attribute", lambda row: {"esn": _other_esn(row["esn"])}),
        ("misspelled street", "address-no-street", _misspell),
        ("trailing space", "value-whitespace", lambda row: {"community": row["community"] + " "}),
        ("extra digits in the number", "address-out-of-range", lambda row: {"number": row["number"] + 900_000}),
        ("county left out", "value-required", lambda row: {"county": None}),
        ("moved without its coordinates", "coordinates-mismatch", lambda row: {"surveyed": _moved(row, 30, 20)}),
        ("NGUID copied with the point", "nguid-duplicate", _copy_neighbours_nguid),
        ("community in lower case", "value-case", lambda row: {"community": row["community"].title()}),
        ("ZIP code cut short", "value-format", lambda row: {"postal_code": row["postal_code"][:4]}),
        ("space in the NGUID", "nguid-format", lambda row: {"nguid": row["nguid"].replace(".example", " example")}),
        ("no location", "geometry-empty", lambda row: {"geom": None, "surveyed": row["geom"]}),
    ],
    "ali": [
        ("wrong street type", "ali-no-road", _other_type),
        ("old ESN", "ali-no-road", lambda row: {"esn": _other_esn(row["esn"])}),
        ("number beyond the road's end", "ali-no-road", lambda row: {"number": row["number"] + 900_000}),
        ("misspelled community", "ali-no-road", lambda row: {"community": misspelt(row["community"])}),
    ],
    "msag": [("range beyond the road's end", "msag-no-road", lambda row: {"high": row["high"] + 90_000})],
}
# The faults that a county has once, and the share from which it has them.
MISSPELT_ROAD_FROM = 0.005
FIRE_GAP_FROM = 0.02
EMS_OVERLAP_FROM = 0.04


def plant(layers: dict[str, Table], share: float, random: np.random.Generator) -> list[Mistake]:
    """Give this share of the roads, points, ALI and MSAG records a mistake each."""
    # Every edit is worked out from the clean county, so none depends on which others are made.
    edits: list[tuple[Row, Changes, Mistake]] = []
    for key, slips in SLIPS.items():
        queue = random.permutation(np.flatnonzero(layers[key].column("born") == 0)).tolist()
        for turn, index in enumerate(queue[: round(share * len(queue))]):
            row = layers[key][index]
            for kind, check, slip in slips[turn % len(slips) :] + slips:
                if changes := slip(row):
                    edits.append((row, changes, Mistake(kind, key, row["nguid"] or row["tn"] or row["street"], check)))
                    break
    if share >= MISSPELT_ROAD_FROM:
        edits += _misspelt_road(layers)
    if share >= FIRE_GAP_FROM:
        row, patch = layers["fire"][-1], _patch(layers["fire"], -1)
        mistake = Mistake("district drawn short", "fire", row["nguid"], "boundary-gap")
        edits.append((row, {"geom": row["geom"].difference(patch)}, mistake))
    if share >= EMS_OVERLAP_FROM and len(layers["ems"]) > 1:
        row, patch = layers["ems"][0], _patch(layers["ems"], 0)
        mistake = Mistake("district drawn over its neighbour", "ems", row["nguid"], "boundary-overlap")
        edits.append((row, {"geom": row["geom"].union(patch)}, mistake))

    for row, changes, _ in edits:
        row.update(changes)
        if row["updated"]:
            # Mending it will count as an edit, so the faulty feature has the earlier date.
            row["updated"] -= timedelta(days=200)
    return [mistake for _, _, mistake in edits]


def _misspelt_road(layers: dict[str, Table]) -> list[tuple[Row, Changes, Mistake]]:
    """One road, misspelled from end to end, that about one in a hundred ALI records are on."""
    ali, roads = layers["ali"], layers["rcl"]
    records = Counter(ali.column("street")[ali.column("born") == 0])
    aim = max(3, records.total() / 100)
    for street in sorted(records, key=lambda street: abs(records[street] - aim)):
        rows = [
            row
            for row in roads.find(legacy_name=street.rpartition(" ")[0])
            if legacy_street(dict(row)) == street and not row["born"]
        ]
        if rows and (changes := _misspell(rows[0])):
            return [(row, changes, Mistake("misspelled road", "rcl", row["nguid"], "ali-no-road")) for row in rows]
    return []


def _patch(table: Table, index: int) -> shapely.Polygon:
    """A square of 16 hectares astride the line between one polygon and the others."""
    others = shapely.union_all(np.delete(table.column("geom"), index))
    shared = shapely.get_parts(shapely.line_merge(table[index]["geom"].boundary.intersection(others.boundary)))
    return max(shared, key=lambda line: line.length).interpolate(0.5, normalized=True).buffer(200, cap_style="square")

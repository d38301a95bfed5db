"""Compares a county with all its sources at once, so that what several of them show is one lead."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from qc.intake.errors import listed
from qc.leads.addresses import SAME_SITE_METERS, Listed, listed_in
from qc.leads.buildings import ON_A_BUILDING_METERS, Ground
from qc.leads.county import County
from qc.leads.model import Comparison, Coverage, Lead, Place, Records
from qc.leads.roads import FEET, SAME_ROAD_METERS, road_leads
from qc.leads.streets import Streets
from qc.leads.suggesting import suggested_address

WHOLE_STREET = 3
"""So many addresses on a street with no point are one lead."""
_MOST_OFF_SHARE = 0.25
"""If more of the points than this are off their buildings, that is how the county places them."""

Seen = list[tuple[Records, Listed]]
"""One address, in each source that has it."""


def compare(county: County, sources: Sequence[Records]) -> Comparison:
    result, streets = Comparison(), Streets(county)
    shapes = [county.in_meters(each.shapes) for each in sources]
    lacking: dict[str, Seen] = defaultdict(list)
    explained = []
    for records, own in zip(sources, shapes, strict=True):
        if records.kind == "roads":
            compared, leads = road_leads(records, own, county, streets)
            result.leads += leads
            result.coverage.append(Coverage(records.name, "roads", compared, len(leads)))
        elif addresses := listed_in(records, own, county, streets):
            for each in (each for each in addresses if each.is_lacking):
                lacking[each.key].append((records, each))
            explained += [each.shape for each in addresses if each.is_lacking or records.kind == "parcels"]
            keys, absent = {each.key for each in addresses}, {each.key for each in addresses if each.is_lacking}
            if records.kind != "buildings":
                result.coverage.append(Coverage(records.name, records.kind, len(keys), len(absent)))

    def all_of(kind: str) -> tuple[list[str], np.ndarray]:
        chosen = [(each.name, own) for each, own in zip(sources, shapes, strict=True) if each.kind == kind]
        return [name for name, _ in chosen], np.concatenate([np.empty(0, object), *(own for _, own in chosen)])

    (built, buildings), (_, parcels) = all_of("buildings"), all_of("parcels")
    ground = Ground(county, buildings, parcels) if built and county.points else None
    result.leads += _address_leads(county, lacking, ground, built)
    if ground:
        explained += [ground.largest_in(each) for each in explained if each is not None and not each.area]
        sites = list(_building_leads(county, ground, explained, built, {each.to_add for each in result.leads}))
        result.leads += [*sites, *_misplaced(county, ground, built)]
        inside = int(county.holds(buildings).sum())
        result.coverage.append(Coverage(listed(built), "buildings", inside, sum(each.addresses for each in sites)))
    result.leads = _ranked(result.leads)
    return result


def _ranked(leads: list[Lead]) -> list[Lead]:
    merged: dict[str, Lead] = {}
    for lead in sorted(leads, key=lambda each: -each.strength):
        if (first := merged.setdefault(lead.key, lead)) is not lead:
            first.sources = list(dict.fromkeys(first.sources + lead.sources))
            first.message, first.place = f"{first.message} {lead.message}", first.place or lead.place
    return sorted(
        merged.values(), key=lambda each: (each.kind == "misplaced", -len(each.sources), -each.strength, each.key)
    )


def _address_leads(county: County, lacking: dict[str, Seen], ground: Ground | None, built: list[str]) -> Iterator[Lead]:
    by_street: dict[str, list[Lead]] = defaultdict(list)
    names = {}
    for seen in lacking.values():
        address = seen[0][1]
        # A back lot is numbered 12R after the house at 12, and is an address only if something stands on it.
        is_a_back_lot = address.shape is not None and address.number in county.numbers.get(address.street, ())
        if is_a_back_lot and address.suffix and ground and ground.largest_in(address.shape) is None:
            continue
        by_street[address.street].append(_address_lead(county, seen, ground, built))
        names[address.street] = address.written_street
    for street, leads in by_street.items():
        if len(leads) < WHOLE_STREET or county.numbers.get(street):
            yield from leads
            continue
        has_road, sources = (
            street in county.roads_called,
            list(dict.fromkeys(s for each in leads for s in each.sources)),
        )
        lacks = "has the road, but no point on it" if has_road else "has no road of that name, and no point on it"
        message = f"{len(leads):,} addresses on {names[street]} are in {listed(sources)}. The county {lacks}."
        yield Lead(
            key=f"{'street' if has_road else 'road'}|{street}",
            kind="address" if has_road else "road",
            address=leads[0].address if has_road else names[street],
            place=next((each.place for each in leads if each.place), None),
            message=f"{message} They are {listed([each.address for each in leads], 30)}.",
            sources=sources,
            strength=2 + len(leads),
            addresses=len(leads),
            to_add=leads[0].to_add,
        )


def _address_lead(county: County, seen: Seen, ground: Ground | None, built: list[str]) -> Lead:
    sources = list(dict.fromkeys(records.name for records, _ in seen))
    placed = sorted((each for _, each in seen if each.shape is not None), key=lambda each: not each.shape.area)
    address = placed[0] if placed else seen[0][1]
    shape, strength = address.shape, 2.0
    town = " ".join(address.town.replace(",", " ").split())
    named = f"{address.text} ({town})" if shape is None and town and town not in address.text else address.text
    said = [f"{named} is in {listed(sources)}, but has no point."]
    others = list(
        () if shape is None else county.point_tree.query(shape, "dwithin", 0 if shape.area else ON_A_BUILDING_METERS)
    )
    building = ground.largest_in(shape) if ground and shape is not None else None
    if others:
        said.append(f"The county's point there says {county.points[others[0]].label}.")
        strength = 1
    elif building is not None:
        said.append("A building stands there.")
        sources += [name for name in built if name not in sources]
    elif ground and shape is not None:
        said.append("No building is drawn for it, so it may be a vacant lot, or a new house.")
        strength = 0.5
    street = county.spellings.get(address.street, address.written_street)
    if side := county.range_holding(address.street, address.number):
        said.append(f"The range {side[0]}-{side[1]} of {street} would catch a call.")
    else:
        has_road = address.street in county.roads_called
        said.append(
            f"{'No range holds the number' if has_road else 'No road has that name'}, "
            "so a call from there could not be located."
        )
        strength += 0.25
    # Where a point stands already, it is that point's number that is in doubt, and there is none to add.
    spot = county.places[others[0]] if others else shape if building is None else building
    place, to_add = None if spot is None else county.place_of(spot), "" if others else f"{address.house} {street}"
    return Lead(address.key, "address", address.text, place, " ".join(said), sources, strength, to_add=to_add)


def _building_leads(
    county: County, ground: Ground, explained: list[object], built: list[str], promised: set[str]
) -> Iterator[Lead]:
    for site in ground.sites(explained):
        place, size = county.place_of(site.largest), f"{round(site.largest.area / FEET**2, -1):,.0f} sq ft"
        what = (
            f"A building of {size} has"
            if site.buildings == 1
            else f"{site.buildings} buildings, the largest of {size}, have"
        )
        message = f"{what} no address point {'nearby' if site.parcel is None else 'on the parcel'}."
        if suggestion := suggested_address(county, site.largest, promised):
            promised.add(suggestion)
            message += f" The road's range and the neighbors suggest {suggestion}."
        # A parcel with no address shows that there is no point. It does not agree that there should be one.
        strength = (0.6 if site.parcel is None else 0.9) + min(site.largest.area, 500) / 5_000
        key = f"building|{place[0]:.5f}|{place[1]:.5f}"
        yield Lead(key, "building", "", place, message, built, strength, site.buildings, suggestion, bool(suggestion))


def _misplaced(county: County, ground: Ground, built: list[str]) -> Iterator[Lead]:
    off = ground.points_off_buildings()
    if len(off) > _MOST_OFF_SHARE * len(county.points) and len(off) > 1 / _MOST_OFF_SHARE:
        message = (
            f"{len(off):,} of the {len(county.points):,} points are over 25 ft from any building. "
            "If they are meant to mark driveways or parcels, say so in their placement field."
        )
        yield Lead("misplaced", "misplaced", "", None, message, built, addresses=len(off))
        return
    for at, meters in off.items():
        point = county.points[at]
        message = (
            f"{point.label} is {meters / FEET:,.0f} ft from the nearest building. "
            "A structure's point should be within 25 ft."
        )
        place = point.longitude, point.latitude
        yield Lead(f"misplaced|{point.label}", "misplaced", point.label, place, message, built, meters)


def is_supplied(county: County, key: str, place: Place | None) -> bool:
    """Whether the county now has what an earlier lead asked for. A lead may also go because its source has changed."""
    kind, _, rest = key.partition("|")
    street, _, house = rest.partition("|")
    spot = county.in_meters(np.array([shapely.Point(place)]))[0] if place else None
    if kind == "address":
        figures = re.search(r"[0-9]+(?=\|)", house)
        return figures is not None and int(figures[0]) in county.numbers.get(street, ())
    if kind == "road":
        return street in county.roads_called or (
            spot is not None and len(county.road_tree.query(spot, "dwithin", SAME_ROAD_METERS / 3)) > 0
        )
    if kind == "street":
        return bool(county.numbers.get(street))
    return kind == "building" and len(county.point_tree.query(spot, "dwithin", SAME_SITE_METERS)) > 0

"""Counties that are hard to check quickly. Each is written to a folder, and returns its zip, its ALI and its size."""

from collections import Counter
from datetime import datetime
from itertools import accumulate
from pathlib import Path

import numpy as np
import shapely

from qc.profiles import load_profile
from qc.synthetic.county import County, generate
from qc.synthetic.districts import follow_roads
from qc.synthetic.table import Table

Written = tuple[Path, Path, str]

_NAME_KEYS = ("pre_dir", "pre_type", "name", "post_type", "post_dir", "full_name")
_LEGACY_KEYS = ("legacy_pre_dir", "legacy_name", "legacy_type", "legacy_post_dir")


def sized(slug: str, points: int, mistakes: float, growth: int, folder: Path) -> Written:
    return _write(generate(slug, load_profile("capcog-v2"), points=points, mistakes=mistakes, growth=growth), folder)


def usual(points: int, folder: Path, edited: bool = False) -> Written:
    """One feature in fifty has a mistake."""
    return _write(_travis(points), folder, edited)


def all_wrong(points: int, folder: Path) -> Written:
    """Every road, point and ALI record has an error."""
    county = _travis(points)
    county.layers["rcl"].column("postal_code_l")[:] = "787"
    county.layers["ssap"].column("postal_code")[:] = "787"
    county.layers["ali"].column("community")[:] = "ELSEWHERE"
    return _write(county, folder)


def stacked(points: int, folder: Path) -> Written:
    """2,000 points stand in one place."""
    county = _travis(points)
    shapes = county.layers["ssap"].column("geom")
    shapes[:2000] = shapes[0]
    return _write(county, folder)


def one_name(points: int, folder: Path) -> Written:
    """5,000 segments have one name, as do the points along them, and so their numbers collide."""
    county = _travis(points)
    roads = county.layers["rcl"]
    segments = Counter(roads.column("name"))
    before = accumulate(segments.values(), initial=0)
    renamed = {name for name, taken in zip(segments, before, strict=False) if taken < 5000}
    model = {key: roads[0][key] for key in (*_NAME_KEYS, *_LEGACY_KEYS)}
    for table in (roads, county.layers["ssap"]):
        _rename(table, renamed, model)
    return _write(county, folder)


def along_roads(points: int, folder: Path, edited: bool = False) -> Written:
    """Up to 144 zones, 12 fire districts and 12 police beats follow the roads."""
    county = _travis(points)
    follow_roads(county)
    return _write(county, folder, edited)


def ten_roads(folder: Path) -> Written:
    """Next to nothing, so that only a check's fixed costs are left."""
    county = generate("blanco", load_profile("capcog-v2"), points=50)
    for key, table in county.layers.items():
        if county.profile.layers[key].geometry == "polygon":
            table.keep(slice(1))
            table[0]["geom"] = shapely.envelope(county.layers["provisioning"][0]["geom"])
        else:
            table.keep(slice(10))
    return _write(county, folder)


def _edit(county: County) -> None:
    """A month's work: one point and one road in a hundred are edited. A reload then renumbers every feature."""
    points, roads = county.layers["ssap"], county.layers["rcl"]
    shapes = points.column("geom")
    shapes[::100] = shapely.transform(shapes[::100], lambda places: places + 2)
    for point in (points[index] for index in range(0, len(points), 1000)):
        point["number"] = point["number"] and point["number"] + 2
    roads.column("speed_limit")[::100] = 20
    for road in (roads[index] for index in range(0, len(roads), 500)):
        road["to_l"] = road["to_l"] and max(road["from_l"], road["to_l"] - 2)
    for key in ("ssap", "rcl"):
        county.layers[key].column("updated")[::100] = datetime(2025, 6, 2, 12)
    points.keep(np.arange(len(points)) % 1000 != 500)
    for table in county.layers.values():
        table.keep(np.roll(np.arange(len(table)), len(table) // 3 + 1))


def _rename(table: Table, names: set[str], parts: dict[str, str | None]) -> None:
    chosen = [name in names for name in table.column("name")]
    for key, value in parts.items():
        table.column(key)[chosen] = value


def _travis(points: int) -> County:
    return generate("travis", load_profile("capcog-v2"), points=points, mistakes=0.02)


def _write(county: County, folder: Path, edited: bool = False) -> Written:
    if edited:
        _edit(county)
    files, layers = county.write(folder), county.layers
    vertices = sum(
        shapely.get_num_coordinates(layers[key].column("geom")).sum() for key in ("esz", "police", "fire", "ems")
    )
    counts = f"{len(layers['ssap']):,} points, {len(layers['rcl']):,} segments, {len(layers['ali']):,} ALI records"
    return files.zip, files.ali, f"{counts}, {vertices:,} boundary vertices"

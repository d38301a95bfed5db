"""The known ways from one datum to another."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import numpy.typing as npt
import pyproj
from pyproj.enums import TransformDirection
from pyproj.transformer import AreaOfInterest, TransformerGroup

from qc.intake.crs import System, identify

Points = npt.NDArray[np.float64]
"""A row of x and y for each."""

WGS84 = "WGS 84"
SHORT_NAMES = {
    "World Geodetic System 1984": WGS84,
    "North American Datum 1983": "NAD83",
    "North American Datum 1927": "NAD27",
}
WGS84_CRS, NAD83_CRS = "EPSG:4326", "EPSG:4269"


@dataclass(frozen=True)
class Transformation:
    name: str
    transformer: pyproj.Transformer
    direction: TransformDirection = TransformDirection.FORWARD

    def reversed(self) -> "Transformation":
        return Transformation(self.name, self.transformer, TransformDirection.INVERSE)


Route = tuple[Transformation, ...]
"""Empty takes the longitudes and latitudes of one datum for the other's."""


def datum_name(system: System) -> str:
    geodetic = _geodetic(system)
    name = geodetic.datum.name.removesuffix(" ensemble") if geodetic.datum else geodetic.name
    return SHORT_NAMES.get(name) or (name if geodetic.name.lower() == "unknown" else geodetic.name)


def geographic_code(system: System) -> int | None:
    """EPSG's code for longitude and latitude in the system's datum."""
    return _geodetic(system).to_epsg()


def follow(route: Sequence[Transformation], degrees: Points) -> Points:
    for step in route:
        degrees = np.column_stack(step.transformer.transform(degrees[:, 0], degrees[:, 1], direction=step.direction))
    return degrees


def routes(source: System, target: System, longitude: float, latitude: float) -> list[Route]:
    """Every way that a GIS may have taken between two systems' datums at a place, the simplest first."""
    # Two files in WGS 84 may both come from NAD83, one of them with a shift and one without.
    as_nad83 = datum_name(source) == datum_name(target) == WGS84
    out, back = (to_wgs84(each, longitude, latitude, as_nad83) for each in (source, target))
    direct = _between(_geodetic(source).to_wkt(), _geodetic(target).to_wkt(), round(longitude, 1), round(latitude, 1))
    return [
        (),
        *((each,) for each in out),
        *((each.reversed(),) for each in back),
        *((each,) for each in direct),
        *((first, second.reversed()) for first in out for second in back),
    ]


def best_route(source: System, target: System, longitude: float, latitude: float) -> Route:
    """From one system's coordinates to the other's. Two datums with no known way between them meet in WGS 84."""
    direct, wgs84 = _best(source, target, longitude, latitude), identify(WGS84_CRS)
    if not direct.name.startswith("Ballpark") or not wgs84:
        return (direct,)
    return _best(source, wgs84, longitude, latitude), _best(wgs84, target, longitude, latitude)


def _best(source: System, target: System, longitude: float, latitude: float) -> Transformation:
    """The most exact way at that place that needs no missing grid."""
    area = AreaOfInterest(longitude - 0.05, latitude - 0.05, longitude + 0.05, latitude + 0.05)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Best transformation is not available")
        found = TransformerGroup(source.crs, target.crs, always_xy=True, area_of_interest=area).transformers
        found = found or TransformerGroup(source.crs, target.crs, always_xy=True).transformers
    steps = found[0].to_json_dict().get("steps") or [found[0].to_json_dict()]
    shifts = [_step_name(each) for each in steps if each["type"] == "Transformation"]
    return Transformation(" and ".join(shifts), found[0])


def to_wgs84(system: System, longitude: float, latitude: float, as_nad83: bool = False) -> list[Transformation]:
    """ArcGIS applies NAD83's own transformation to its later realizations too."""
    starts = [_geodetic(system).to_wkt(), *[NAD83_CRS] * (as_nad83 or datum_name(system).startswith("NAD83("))]
    return [each for start in starts for each in _between(start, WGS84_CRS, round(longitude, 1), round(latitude, 1))]


def _geodetic(system: System) -> pyproj.CRS:
    return system.crs.geodetic_crs or system.crs


@lru_cache(maxsize=64)
def _between(source: str, target: str, longitude: float, latitude: float) -> tuple[Transformation, ...]:
    """Those of EPSG and Esri that shift anything, and need no grid file that is not installed."""
    area = AreaOfInterest(longitude - 0.05, latitude - 0.05, longitude + 0.05, latitude + 0.05)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Best transformation is not available")
        group = TransformerGroup(
            source, target, always_xy=True, area_of_interest=area, authority="any", allow_superseded=True
        )
    return tuple(
        Transformation(_name(each), each)
        for each in group.transformers
        if not np.allclose(each.transform(longitude, latitude), (longitude, latitude), rtol=0, atol=1e-9)
    )


def _name(transformer: pyproj.Transformer) -> str:
    steps = transformer.to_json_dict().get("steps") or [transformer.to_json_dict()]
    return " and ".join(_step_name(each) for each in steps if not each["name"].startswith("axis order change"))


def _step_name(step: dict[str, Any]) -> str:
    known = step.get("id")
    code = f" ({known['authority'].removeprefix('INVERSE(').rstrip(')')}:{known['code']})" if known else ""
    return str(step["name"].removeprefix("Inverse of ") + code)

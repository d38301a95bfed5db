"""What a source's layer is: by its geometry, then by its name, and failing that by its shapes."""

import re

import numpy as np
import shapely

from qc.intake import SourceLayer
from qc.leads.county import METERS_IN_A_DEGREE
from qc.leads.model import SourceKind

_NAMES: dict[SourceKind, str] = {"buildings": "build|bldg|footprint|struct|roof", "parcels": "parcel|cadast|tax.?lot"}
_LARGEST_PARCEL, _LARGEST_BUILDING = 2_000_000, 1_000
"""Of the median shape, in square meters."""
_SAMPLE = 200


def kind_of(layer: SourceLayer, shapes: np.ndarray, has_addresses: bool) -> SourceKind | None:
    """None for boundaries."""
    if layer.geometry != "polygon":
        return "roads" if layer.geometry == "line" else "addresses"
    if named := [kind for kind, words in _NAMES.items() if re.search(words, layer.name.lower())]:
        return named[0]
    sample = shapes[:: len(shapes) // _SAMPLE + 1]
    area = np.median(shapely.area(sample)) * METERS_IN_A_DEGREE**2 * np.cos(np.radians(sample[0].bounds[1]))
    if area > _LARGEST_PARCEL:
        return None
    # Parcels fill the ground, so most of a parcel's edge is another's too.
    edge = shapely.line_interpolate_point(
        shapely.boundary(sample)[:, None], np.linspace(0.05, 0.95, 10), normalized=True
    )
    spots, _ = shapely.STRtree(shapes).query(edge.ravel(), "dwithin", 0.5 / METERS_IN_A_DEGREE)
    shared = (np.bincount(spots, minlength=edge.size) > 1).mean()
    if area < _LARGEST_BUILDING and shared < 0.4:
        return "buildings"
    return "parcels" if has_addresses or len(shapes) >= _SAMPLE else None

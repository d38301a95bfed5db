"""Chooses the grid to which a new geodatabase rounds the coordinates of a copied layer."""

import ctypes
import math
from collections.abc import Sequence
from functools import cache

from qc.intake.child.gdal import Handle, library
from qc.intake.model import Grid

REACH_IN_DEGREES, REACH_IN_FEET_OR_METERS, FARTHEST_REACH = 2.0**9, 2.0**27, 2.0**31
STEPS_IN_REACH = 2.0**49
"""A step is then under a millionth of a foot, and a 64-bit float still holds every point of the grid exactly."""


def for_copy(crs: str, bounds: Sequence[float] | None) -> Grid:
    """The same for all layers in one coordinate system, unless a stray feature lies outside it."""
    reach = REACH_IN_DEGREES if _is_in_degrees(crs) else REACH_IN_FEET_OR_METERS
    farthest = max(map(abs, bounds or [0]))
    if farthest >= reach:
        reach = min(2.0 ** math.ceil(math.log2(farthest + 1)), FARTHEST_REACH)
    return -reach, -reach, reach / STEPS_IN_REACH


@cache
def _is_in_degrees(crs: str) -> bool:
    gdal = library()
    gdal.OSRNewSpatialReference.restype = Handle
    system = gdal.OSRNewSpatialReference(ctypes.c_char_p())
    is_known = bool(crs) and not gdal.OSRSetFromUserInput(system, crs.encode())
    in_degrees = is_known and bool(gdal.OSRIsGeographic(system))
    gdal.OSRRelease(system)
    return in_degrees

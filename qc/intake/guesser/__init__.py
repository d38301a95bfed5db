"""Tells what each field of a county's own layer holds, by trying candidates on its data.

Each step lists candidates for some fields of the standard, scores them by what good data looks like, and leaves the
choice to `choosing`. A step builds on the earlier ones, and never undoes them.

The guesses go by canonical key and know no profile. `qc.intake.drafting` makes a profile's rules of them.
"""

from collections.abc import Mapping

import pyarrow as pa

from qc.intake.guesser import addresses, identity, places, ranges, streets, units
from qc.intake.guesser.columns import Sheet
from qc.intake.model import SourceLayer


def read_layer(
    layer: SourceLayer,
    rows: Mapping[str, pa.Array] | None = None,
    shapes: pa.Table | None = None,
    other: Sheet | None = None,
) -> Sheet:
    """`rows` has each field's text, with null for a blank. Without them it goes by the fields' samples.

    `shapes` has those rows' GEOMETRY, and `other` is as for `Sheet`.
    """
    sheet = Sheet(layer, rows, shapes, other)
    identity.find_dates(sheet)
    if layer.geometry in ("line", "point"):
        streets.find_street(sheet)
    if layer.geometry == "line":
        ranges.find_ranges(sheet)
    if layer.geometry == "point":
        addresses.find_address(sheet)
    places.find_places(sheet)
    if layer.geometry == "point":
        units.find_units(sheet)
    if layer.geometry in ("line", "point"):
        places.find_unnamed_community(sheet)
    else:
        places.find_area(sheet)
    identity.find_id(sheet)
    return sheet

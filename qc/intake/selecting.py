"""Which of a source layer's features a mapping takes: by their values, and by where they lie."""

import contextlib
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from qc.errors import CannotCheck
from qc.intake import crs
from qc.intake.degrees import in_degrees, only_lines
from qc.intake.errors import listed
from qc.intake.files import SourceFile
from qc.intake.matching import Match
from qc.intake.model import Area
from qc.intake.values import by_distinct_value, column_text
from qc.text import tidy


class Selection:
    def __init__(self, file: SourceFile, match: Match) -> None:
        self._file, self._match = file, match
        self._ground = cache(self._read_ground)

    @property
    def fields(self) -> list[str]:
        return list(self._match.leave_out)

    def kept(self, batch: pa.RecordBatch) -> pa.RecordBatch:
        return batch.filter(pa.array(~self._is_left_out(batch) & ~self._is_elsewhere(batch)))

    def count(self) -> tuple[int, int]:
        """How many are left out for a value, and how many more for where they lie."""
        by_value = by_place = 0
        with contextlib.closing(self._file.batches(self._match.layer.name, self.fields)) as batches:
            for batch in batches:
                is_left_out = self._is_left_out(batch)
                by_value += int(is_left_out.sum())
                by_place += int((self._is_elsewhere(batch) & ~is_left_out).sum())
        return by_value, by_place

    def notes(self, by_value: int, by_place: int) -> list[str]:
        match = self._match
        conditions = [
            f"{name} is {listed([each or 'blank' for each in values]).replace(' and ', ' or ')}"
            for name, values in match.leave_out.items()
        ]
        place = (
            f"outside {match.area}"
            if match.area
            else f"inside {listed(map(str, match.ceded))}, which another source supplies"
        )
        reasons = [(by_value, f"where {', or '.join(conditions)}")] * bool(conditions)
        reasons += [(by_place, f"that lie {place}")] * bool(match.area or match.ceded)
        total = f"{match.layer.features:,} features of {match.layer.name}"
        return [f"The mapping leaves out {count:,} of the {total}: those {why}." for count, why in reasons]

    def _is_left_out(self, batch: pa.RecordBatch) -> np.ndarray:
        """Letter case and stray spaces make no difference, and "" stands for a blank."""
        found = np.zeros(batch.num_rows, bool)
        for name, values in self._match.leave_out.items():
            own = by_distinct_value(column_text(batch, name), lambda text: tidy(text or ""))
            found |= pc.is_in(own, pa.array(map(tidy, values), pa.string())).to_numpy(zero_copy_only=False)
        return found

    def _is_elsewhere(self, batch: pa.RecordBatch) -> np.ndarray:
        """A road goes by its middle. A feature that has no place is kept, so that it is reported."""
        match, found = self._match, np.zeros(batch.num_rows, bool)
        if not (match.area or match.ceded):
            return found
        shapes = in_degrees(self._file.straightened(match.layer.name, batch), match.layer)
        if match.layer.geometry == "line":
            places = shapely.line_interpolate_point(only_lines(shapes), 0.5, normalized=True)
        else:
            places = shapely.centroid(shapes)
        if match.area:
            return np.asarray(shapely.is_geometry(places) & ~shapely.intersects(self._ground(match.area), places))
        for area in match.ceded:
            found |= shapely.intersects(self._ground(area), places)
        return found

    def _read_ground(self, area: Area) -> shapely.Geometry:
        layer, polygons = self._file.layers[area.layer], []
        with contextlib.closing(self._file.batches(area.layer, [area.field] if area.field else [])) as batches:
            for batch in batches:
                if area.field:
                    names = by_distinct_value(column_text(batch, area.field), lambda text: tidy(text or ""))
                    batch = batch.filter(pc.equal(names, tidy(area.value)))
                polygons += list(in_degrees(self._file.straightened(area.layer, batch), layer))
        ground = shapely.union_all(shapely.make_valid(np.array(polygons, object)))
        if ground.is_empty or crs.identify(layer.crs) is None:
            raise CannotCheck(f"The mapping gives a source the area {area}, and the file has no such polygon.")
        shapely.prepare(ground)
        return ground

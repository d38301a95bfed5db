"""One layer's values from version 1 to version 2, a column at a time."""

import uuid
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyproj
import shapely

from qc import geofiles
from qc.convert.review import Review
from qc.intake import GEOMETRY, OBJECT_ID, SourceLayer
from qc.intake.answers import DOMAIN_NAME
from qc.intake.values import as_text, column_text, holds_dates
from qc.profiles import Field, Layer, Profile
from qc.street_names import SPELLED_KEYS, STREET_KEYS, mixed_case, spell_out

URN = "urn:emergency:uid:gis"

PLACES = ("source_agency", "county", "municipality", "unincorporated", "neighborhood", "postal_community")
_SEPARATOR = "\x1f"
_TYPE_WORDS = {"integer": "whole number", "real": "number", "date": "date"}
_DERIVED = ("name", "longitude", "latitude")


class LayerConverter:
    def __init__(
        self, source: SourceLayer, names: Mapping[str, str], profile: Profile, layer: Layer, domain: str, review: Review
    ) -> None:
        """`names` gives the source's name for each of version 1's keys; `layer` is of version 2."""
        self._source, self._names, self._profile, self._layer = source, names, profile, layer
        self._domain, self._review = domain, review
        self._done = 0
        self._noted: set[str] = set()
        self._columns: dict[str, pa.Array] = {}
        self._source_ids: pa.Array = pa.array([])
        self._flagged: dict[str, pa.Array] = {}

    def convert(self, batch: pa.RecordBatch) -> list[pa.Array]:
        """The columns of version 2's fields, in order."""
        self._source_ids, self._flagged = batch.column(OBJECT_ID), {}
        self._columns = {key: _source_column(batch, name) for key, name in self._names.items()}
        if self._layer.field("name"):
            self._spell_out_streets()
        if self._layer.field("nguid"):
            self._rewrite_nguids()
        if self._layer.field("longitude") and self._source.crs and self._source.geometry == "point":
            self._fill_coordinates(batch.column(GEOMETRY))
        if self._layer.field("country_l"):
            self._columns |= dict.fromkeys(("country_l", "country_r"), self._text("country"))
        arrays = [self._finish(each) for each in self._layer.fields]
        self._done += batch.num_rows
        return arrays

    def _spell_out_streets(self) -> None:
        parts = [pc.replace_substring(self._text(key).fill_null(""), _SEPARATOR, " ") for key in STREET_KEYS]
        distinct = pc.binary_join_element_wise(*parts, _SEPARATOR).dictionary_encode()
        streets = [
            spell_out(dict(zip(STREET_KEYS, joined.split(_SEPARATOR), strict=True)))
            for joined in distinct.dictionary.to_pylist()
        ]

        def spread(values: list[str]) -> pa.Array:
            return pa.array([each or None for each in values], pa.string()).take(distinct.indices)

        for key in {*SPELLED_KEYS, *STREET_KEYS}:
            self._columns[key] = spread([street.parts[key] for street in streets])
        for key in sorted({key for street in streets for key in street.doubts}):
            reasons, messages = (spread([each.doubts.get(key, ("", ""))[part] for each in streets]) for part in (0, 1))
            self._flag(key, reasons.is_valid(), reasons, messages)

    def _rewrite_nguids(self) -> None:
        old = pc.utf8_trim_whitespace(self._text("nguid"))
        prefix = f"{URN}:{self._layer.indicators[0]}:" if self._layer.indicators else ""
        if not prefix:
            self._note_once(
                "nguid", "nguid", "Version 2 has no layer code for this layer's NGUIDs, so its IDs stay as they were."
            )
            return
        new = pc.replace_substring_regex(old, rf"^([^@:\s]+)@({DOMAIN_NAME})$", rf"{prefix}\1:\2")
        if self._domain:
            new = pc.replace_substring_regex(new, r"^([^@:\s]+)$", rf"{prefix}\1:{self._domain}")
            missing = new.is_null()
            fresh = [f"{prefix}{uuid.uuid4()}:{self._domain}" for _ in range(new.null_count)]
            new = pc.replace_with_mask(new, missing, pa.array(fresh, pa.string()))
            self._columns["nguid"] = new
            self._flag("nguid", missing, "nguid-new", "It had no ID and was given this one. Keep it from now on.")
        self._columns["nguid"] = new
        cure = "Correct it by hand." if self._domain else "Correct it, or give --domain if only the agency is missing."
        unconverted = pc.invert(pc.starts_with(new, prefix, ignore_case=True))
        self._flag("nguid", unconverted, "nguid", f"This is not of the form ID@agency, so it stays as it was. {cure}")

    def _fill_coordinates(self, geometry: pa.Array) -> None:
        """Optional in version 1, where 0 means none, and required in version 2."""
        written = [geofiles.converted(self._column(key), pa.float64()) for key in ("longitude", "latitude")]
        absent = [pc.equal(each, 0).fill_null(True) for each in written]
        if not pc.any(pc.or_(*absent)).as_py():
            return
        points = shapely.from_wkb(geometry.to_numpy(zero_copy_only=False), on_invalid="ignore")
        # Bounds, unlike x and y, are defined for an empty point.
        x, y = shapely.bounds(shapely.centroid(points))[:, :2].T
        try:
            found = pyproj.Transformer.from_crs(self._source.crs, 4326, always_xy=True).transform(x, y)
        except pyproj.exceptions.ProjError:
            return
        for key, old, missing, new in zip(("longitude", "latitude"), written, absent, found, strict=True):
            self._columns[key] = pc.if_else(missing, pa.array(np.round(new, 8), mask=~np.isfinite(new)), old)

    def _finish(self, field: Field) -> pa.Array:
        """The field's column in its type, with a review row for each value that version 2 will not take."""
        key, target = field.key, geofiles.FIELD_TYPES[field.type]
        values = self._column(key)
        if field.required == "empty":
            if values.null_count < len(values):
                self._note_once(key, "cleared", "Version 2 wants this field empty, so its values were left out.")
            return pa.nulls(len(values), target)
        if field.type == "text":
            values = self._columns[key] = self._restyled(field)
            self._check_text(field, values)
        else:
            values = _typed(values, target)
            lost = pc.and_(self._column(key).is_valid(), values.is_null())
            self._flag(
                key, lost, "type", f"This is not a {_TYPE_WORDS[field.type]}, so it was left out. Enter it again."
            )
        if field.required == "yes" and values.null_count:
            if key in self._names or key in _DERIVED:
                self._flag(key, values.is_null(), "required", "Version 2 requires a value here. Enter one.")
            else:
                self._note_once(key, "required", "The source has nothing for this required field. Fill it in.")
        return values

    def _restyled(self, field: Field) -> pa.Array:
        values = self._text(field.key)
        if field.format == "esn":
            return _by_value(values, lambda text: text.strip().zfill(5) if text.strip().isdigit() else text)
        if field.key.removesuffix("_l").removesuffix("_r") in PLACES and not field.upper:
            return _by_value(values, partial(_place, is_county=field.domain == "county"))
        return values

    def _check_text(self, field: Field, values: pa.Array) -> None:
        if field.domain:
            domain = self._profile.domains[field.domain]
            listed = "|".join(f"\\Q{each}\\E" for each in domain.values)
            pattern = f"^(?:{listed})(?: (?:{listed}))*$" if domain.combinable else f"^(?:{listed})$"
            distinct = values.dictionary_encode()
            known = pc.match_substring_regex(distinct.dictionary, pattern, ignore_case=True).take(distinct.indices)
            self._flag(
                field.key,
                pc.invert(known),
                "domain",
                "This value is not on version 2's list. Choose a value from the list.",
            )
        if field.width:
            message = f"This is longer than the {field.width} characters that version 2 allows. Shorten it."
            self._flag(field.key, pc.greater(pc.utf8_length(values), field.width), "width", message)

    def _flag(self, key: str, where: pa.Array, reason: str | pa.Array, message: str | pa.Array) -> None:
        """Lists the rows `where` holds, unless the same field of the row is listed already."""
        where = where.fill_null(False)
        if key in self._flagged:
            where = pc.and_not(where, self._flagged[key])
        if not where.true_count:
            return
        self._flagged[key] = pc.or_(where, self._flagged.get(key, where))
        count = len(where)
        rows = {
            "object_id": np.arange(self._done + 1, self._done + count + 1),
            "source_object_id": self._source_ids,
            "value": self._text(key),
            "reason": pa.repeat(reason, count) if isinstance(reason, str) else reason,
            "message": pa.repeat(message, count) if isinstance(message, str) else message,
        }
        self._review.add(self._layer.name, self._name(key), pa.table(rows).filter(where))

    def _note_once(self, key: str, reason: str, message: str) -> None:
        if key not in self._noted:
            self._noted.add(key)
            self._review.note(self._layer.name, reason, message, self._name(key))

    def _name(self, key: str) -> str:
        return next(each.name for each in self._layer.fields if each.key == key)

    def _column(self, key: str) -> pa.Array:
        return self._columns.get(key, pa.nulls(len(self._source_ids), pa.string()))

    def _text(self, key: str) -> pa.Array:
        return as_text(self._column(key))


def _typed(values: pa.Array, target: pa.DataType) -> pa.Array:
    """Null where a value is not of the type. Going through text keeps a cast from rounding or wrapping a number."""
    return geofiles.converted(values if values.type == target else as_text(values), target)


def _source_column(batch: pa.RecordBatch, name: str) -> pa.Array:
    """With blanks as nulls."""
    values = column_text(batch, name) if holds_dates(batch.schema.field(name)) else batch.column(name)
    if not pa.types.is_string(values.type):
        return values
    return pc.if_else(pc.equal(pc.utf8_trim_whitespace(values), ""), None, values)


def _by_value(values: pa.Array, change: Callable[[str], str]) -> pa.Array:
    distinct = values.dictionary_encode()
    return pa.array(map(change, distinct.dictionary.to_pylist()), pa.string()).take(distinct.indices)


def _place(text: str, *, is_county: bool) -> str:
    name = mixed_case(text)
    return name.removesuffix(" County") if is_county else name

"""Writes only the features that some fixes change, in the county's own schema, for ArcGIS Pro's Append with updates."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from qc import geofiles
from qc.errors import CannotCheck
from qc.fixes.copying import prepared, write_log
from qc.fixes.model import Fix
from qc.intake import GEOMETRY, OBJECT_ID, Intake, Source, SourceLayer, open_sources
from qc.intake.edits import ADDED_FROM, SOURCE_ID, Edit
from qc.intake.encoding import as_utf8
from qc.intake.names import plain
from qc.intake.patching import patched
from qc.intake.values import blank_to_null, column_text
from qc.profiles.model import Profile

_MANAGED = ("objectid", "shape", "shapelength", "shapearea", plain(SOURCE_ID), plain(geofiles.GEOMETRY_COLUMN))

STEPS = """\
These are the features that the fixes change, as they were in your upload, with the fixes made.
changes.csv lists each value. If you have edited one of these features since the upload, make its change by hand.

{layers}

To apply a layer of changed or added features, in ArcGIS Pro 3.1 or later:

1. Work in a version of your geodatabase, or back it up.
2. Open Append (Data Management). The input is the layer from here, and the target is your own.
3. Set Field Matching Type to use the field map.
4. Under Update Options, set both sides of Matching Fields for Update to the field that is named above.
5. Check Update Geometry if changes.csv has SHAPE for that layer, and run the tool.

{source_id} is the OBJECTID in the file that you uploaded.
"""
FURTHER_STEPS = {
    "_deleted": "Append deletes nothing. Find the features of a layer that ends in _deleted, and delete them in yours.",
    "_by_hand": "A layer that ends in _by_hand has the features whose ID is missing, repeated or itself changed, which "
    "Append could not\nmatch. Use it as a guide, and make those edits by hand.",
}
"""By the ending of the layers that call for them."""


def write_changed_features(
    source: Source, profile: Profile, fixes: Sequence[Fix], out: Path, folder: Path, stamp: str = ""
) -> None:
    """Zips the geodatabase, changes.csv and the steps as `out`."""
    geodatabase = folder / out.stem
    with closing(open_sources([source], profile, folder)) as intake:
        edits, log = prepared(intake, fixes, stamp)
        if not edits:
            raise CannotCheck("There is no safe or accepted fix, so no feature changes; accept some fixes first.")
        names = {key: intake.match(key).layer.name for key in intake.layers}
        lines = [
            line
            for key, name in names.items()
            if name in edits
            for line in _write(intake, key, edits[name], geodatabase)
        ]
    write_log(folder / "changes.csv", log)
    listed = "\n".join(lines)
    further = "".join(f"\n{step}\n" for ending, step in FURTHER_STEPS.items() if f"{ending}: " in listed)
    steps = STEPS.format(layers=listed, source_id=SOURCE_ID) + further
    (folder / "README.txt").write_text(steps, "utf-8", newline="\r\n")
    geofiles.zip_dataset(geodatabase, out, folder / "changes.csv", folder / "README.txt")


def _write(intake: Intake, key: str, edits: Mapping[int, Edit], path: Path) -> Iterator[str]:
    match, file = intake.match(key), intake.file(key)
    layer, rule = match.layer, match.rules.get("local_id") if "nguid" not in match.rules else match.rules["nguid"]
    id_field = rule.sources[0] if rule and len(rule.sources) == 1 else ""
    touched, kept, ids = pa.array([edit.sent_id for edit in edits.values()], pa.int64()), [], []
    with closing(file.batches(layer.name)) as batches:
        for batch in batches:
            kept.append(batch.filter(pc.is_in(batch.column(OBJECT_ID), touched)))
            ids += [blank_to_null(column_text(batch, id_field))] if id_field else []
    counted = pa.chunked_array(ids, pa.string()).value_counts()
    unique = counted.field("values").filter(pc.equal(counted.field("counts"), 1)).drop_null()
    matched = {
        object_id
        for batch in (kept if id_field else ())
        for object_id in batch.filter(pc.is_in(blank_to_null(column_text(batch, id_field)), unique))
        .column(OBJECT_ID)
        .to_pylist()
    }
    deleted = {each.object_id for each in edits.values() if each.deleted}
    appended = {
        each.object_id
        for each in edits.values()
        if not each.deleted and each.sent_id in matched and (id_field in each.values) == (each.copy_of is not None)
    }
    # Half of a split would leave a road with no numbers, or with them twice.
    appended -= {each.sent_id for each in edits.values() if each.object_id not in appended}
    after, name = list(patched(kept, edits)), re.sub(r"\W+", "_", layer.name)
    for suffix, rows, wanted, what in (
        ("", after, appended, f"changed or added. Match on {id_field}."),
        ("_deleted", kept, deleted, "to delete."),
        ("_by_hand", after, edits.keys() - appended - deleted, "to edit by hand."),
    ):
        if wanted:
            _write_rows(path, name + suffix, layer, rows, wanted)
            yield f"{name}{suffix}: {len(wanted):,} {what}"


def _write_rows(
    path: Path, name: str, layer: SourceLayer, batches: list[pa.RecordBatch], wanted: Collection[int]
) -> None:
    fields = [
        each
        for each in batches[0].schema
        if each.name not in (OBJECT_ID, GEOMETRY) and plain(each.name) not in _MANAGED
    ]
    fields = [each.with_nullable(True) for each in fields if not pa.types.is_nested(each.type)]
    spatial, ids = layer.geometry != "table", pa.array(list(wanted), pa.int64())
    schema = pa.schema(
        [*fields, pa.field(SOURCE_ID, pa.float64()), *[pa.field(geofiles.GEOMETRY_COLUMN, pa.binary())] * spatial]
    )

    def rows() -> Iterator[pa.RecordBatch]:
        for batch in batches:
            own = batch.filter(pc.is_in(batch.column(OBJECT_ID), ids))
            sent = pc.if_else(pc.less(own.column(OBJECT_ID), ADDED_FROM), own.column(OBJECT_ID), None).cast(
                pa.float64()
            )
            shapes = [own.column(GEOMETRY)] if spatial else []
            yield pa.RecordBatch.from_arrays(
                [*(as_utf8(own.column(each.name))[0] for each in fields), sent, *shapes], schema=schema
            )

    exact = "" if layer.geometry_type == "Unknown" else layer.geometry_type
    options = geofiles.grid_options(layer.grid)
    geofiles.write_batches(path, name, schema, rows(), layer.geometry, layer.crs or None, options, geometry_type=exact)

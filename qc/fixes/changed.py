"""Writes only the features that some fixes change, in the county's own schema, for ArcGIS Pro's Append with updates."""

import textwrap
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from qc import geofiles
from qc.errors import CannotCheck
from qc.fixes.copying import prepared, write_log
from qc.fixes.match_fields import lasting_fields, mapped_id, read_ids, unique_rows
from qc.fixes.model import Fix
from qc.intake import OBJECT_ID, Intake, Source, SourceLayer, open_sources
from qc.intake.edits import ADDED_FROM, SOURCE_ID, Edit
from qc.intake.names import plain
from qc.intake.parts import id_offset
from qc.intake.patching import patched
from qc.intake.storing import StoredNames, write_like
from qc.profiles.model import Profile

_MANAGED = ("objectid", "shapelength", "shapearea", plain(SOURCE_ID))

STEPS = """\
These are the features that the fixes change, as they were in your upload, with the fixes made.
changes.csv lists each value. If you have edited one of these features since the upload, make its change by hand.

{layers}

{source_id} is the OBJECTID in the file that you uploaded.
"""
_APPEND_STEPS = """\
To apply a layer that has a field to match on, in ArcGIS Pro 3.1 or later:

1. Work in a version of your geodatabase, or back it up.
2. Clear the selection and any definition query, on the layer from here and on your own. Note your layer's row count.
3. Run Validate Join (Data Management) from the layer here to your own, on that field. Go on only if it finds as many
   matches as are given above. Append inserts each feature that it cannot match, so you would have it twice.
4. Open Append (Data Management). The input is the layer from here, and the target is your own.
5. Set Field Matching Type to use the field map.
6. Under Update Options, set both sides of Matching Fields for Update to that field.
7. Check Update Geometry if changes.csv has SHAPE for that layer, and run the tool.
8. Compare your layer's row count with the one that you noted. If it did not change as given above, discard the version
   or go back to the backup."""
_NOT_SEEN_TO_LAST = (
    "Do not append it yet. No field was seen to keep its values from an earlier upload to this one, and an export "
    "usually renews GlobalIDs. Append would then insert every feature a second time. Make these changes by hand"
)
FURTHER_STEPS = {
    "_deleted": "Append deletes nothing. Find the features of a layer that ends in _deleted, and delete them in yours.",
    "_by_hand": "A layer that ends in _by_hand has the features whose ID is missing, repeated or itself changed, which "
    "Append could not\nmatch. Use it as a guide, and make those edits by hand.",
}
"""By the ending of the layers that call for them."""


def write_changed_features(
    source: Source,
    profile: Profile,
    fixes: Sequence[Fix],
    out: Path,
    folder: Path,
    stamp: str = "",
    earlier: Iterable[Source] = (),
) -> None:
    """Zips the geodatabase, changes.csv and the steps as `out`.

    `earlier` are the county's earlier exports, newest first, which show what field its features can be matched on.
    """
    geodatabase = folder / out.stem
    with closing(open_sources([source], profile, folder)) as intake:
        edits, log = prepared(intake, fixes, stamp)
        if not edits:
            raise CannotCheck("There is no safe or accepted fix, so no feature changes; accept some fixes first.")
        names = {part: intake.match(part).layer.name for part in intake.written_parts}
        by_key = {part: edits[name] for part, name in names.items() if name in edits}
        lasting = lasting_fields(intake, by_key, earlier, profile, folder)
        written = [
            each for key, its in by_key.items() for each in _write(intake, key, its, lasting.get(key, ""), geodatabase)
        ]
    write_log(folder / "changes.csv", log)
    endings = {ending for ending, _ in written}
    listed = "\n".join(textwrap.fill(line, 120, subsequent_indent="    ") for _, line in written)
    further = [step for ending, step in {"": _APPEND_STEPS, **FURTHER_STEPS}.items() if ending in endings]
    steps = STEPS.format(layers="\n\n".join([listed, *further]), source_id=SOURCE_ID)
    (folder / "README.txt").write_text(steps, "utf-8", newline="\r\n")
    geofiles.zip_dataset(geodatabase, out, folder / "changes.csv", folder / "README.txt")


def _write(intake: Intake, key: str, edits: Mapping[int, Edit], lasting: str, path: Path) -> Iterator[tuple[str, str]]:
    """Yields the ending of each layer that it writes, with that layer's line for the steps."""
    layer, id_field = intake.match(key).layer, lasting or mapped_id(intake, key)
    touched = pa.array([edit.sent_id for edit in edits.values()], pa.int64())
    with closing(intake.file(key).batches(layer.name)) as batches:
        before = [batch.filter(pc.is_in(batch.column(OBJECT_ID), touched)) for batch in batches]
    after = list(patched(before, edits))
    deleted = {each.object_id for each in edits.values() if each.deleted}
    appended = _matchable(intake, key, edits, id_field) if id_field else set()
    if appended:
        names = _write_rows(path, layer.name, layer, after, appended, id_offset(key))
        added = sum(edits[object_id].copy_of is not None for object_id in appended)
        advice = _advice(id_field, names.fields[id_field], len(appended) - added, added, seen_to_last=bool(lasting))
        yield "", f"{names.layer}: {len(appended):,} changed or added. {advice}"
    for ending, rows, wanted, what in (
        ("_deleted", before, deleted, "to delete."),
        ("_by_hand", after, edits.keys() - appended - deleted, "to edit by hand."),
    ):
        if wanted:
            names = _write_rows(path, layer.name + ending, layer, rows, wanted, id_offset(key))
            yield ending, f"{names.layer}: {len(wanted):,} {what}"


def _matchable(intake: Intake, key: str, edits: Mapping[int, Edit], id_field: str) -> set[int]:
    """The changed features that keep an ID of their own, and the new ones that get one."""
    unique = unique_rows(read_ids(intake, key, [id_field]), id_field)
    has_own_id = set(unique[OBJECT_ID].to_pylist())
    remaining = [each for each in edits.values() if not each.deleted]

    def can_match(edit: Edit) -> bool:
        if edit.copy_of is not None:
            return bool(edit.values.get(id_field))
        return edit.object_id in has_own_id and id_field not in edit.values

    # Half of a split would leave a road with no numbers, or with them twice.
    by_hand = {each.sent_id for each in remaining if not can_match(each)}
    return {each.object_id for each in remaining if each.sent_id not in by_hand}


def _advice(id_field: str, stored_as: str, changed: int, added: int, *, seen_to_last: bool) -> str:
    field = id_field if stored_as == id_field else f"{id_field} ({stored_as} here)"
    rows = f"your row count must rise by {added:,}" if added else "your row count must stay the same"
    matches = f"{changed:,} match" if changed == 1 else f"{changed:,} matches"
    if seen_to_last:
        return (
            f"Match on {field}, which kept its values since your earlier upload. "
            f"Validate Join must find {matches}, and {rows}."
        )
    return (
        f"{_NOT_SEEN_TO_LAST}, unless Validate Join (step 3) finds {matches} on {field} in your own layer. "
        f"Only then go on with that field, and {rows}."
    )


def _write_rows(
    path: Path, name: str, layer: SourceLayer, batches: list[pa.RecordBatch], wanted: Collection[int], offset: int
) -> StoredNames:
    fields = [each for each in batches[0].schema if each.name != OBJECT_ID and plain(each.name) not in _MANAGED]
    schema = pa.schema([*fields, pa.field(SOURCE_ID, pa.int64())])
    ids = pa.array(list(wanted), pa.int64())

    def rows() -> Iterator[pa.RecordBatch]:
        for batch in batches:
            own = batch.filter(pc.is_in(batch.column(OBJECT_ID), ids))
            sent = pc.if_else(
                pc.less(own.column(OBJECT_ID), ADDED_FROM), pc.subtract(own.column(OBJECT_ID), offset), None
            )
            yield pa.RecordBatch.from_arrays([*(own.column(each.name) for each in fields), sent], schema=schema)

    return write_like(layer, path, name, schema, rows())

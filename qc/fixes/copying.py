"""Writes a copy of the county's own geodatabase with some fixes made, and a log of all that changed."""

import csv
import json
import re
import uuid
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from qc import geofiles
from qc.errors import CannotCheck
from qc.fixes.model import FIRST_OWN_PIECE, SHAPE, Fix
from qc.fixes.writing import ByHand, Writer
from qc.intake import GEOMETRY, OBJECT_ID, Intake, Source, SourceField, SourceFile, SourceLayer, open_sources
from qc.intake.edits import ADDED_FROM, Edit, Edits
from qc.intake.model import TABLE_FORMATS
from qc.intake.parts import id_offset, layer_key
from qc.intake.patching import reshaped
from qc.intake.storing import edit_refusal
from qc.intake.values import column_text
from qc.profiles.model import Profile
from qc.spreadsheets import as_text

LOG_COLUMNS = ("layer", "object_id", "nguid", "label", "field", "old_value", "new_value", "check", "applied", "note")


@dataclass(slots=True)
class LogLine:
    """A line of the log, under the county's own names for the layer and the field."""

    layer: str
    object_id: int | None
    """None for a feature that a person added."""
    nguid: str
    label: str
    field: str
    old_value: str | None
    new_value: str | None
    check: str
    refusal: str = ""

    def as_row(self) -> tuple[object, ...]:
        facts = (getattr(self, name) for name in LOG_COLUMNS[:-2])
        return *facts, "no" if self.refusal else "yes", self.refusal


@dataclass(frozen=True)
class WrittenCopy:
    log: list[LogLine]
    sent_ids: Mapping[str, Mapping[int, int]]
    """By the profile's layer key and an OBJECTID in the copy, the ID that `patched` gives the feature, if another."""


_Lines = dict[tuple[str, int, str], LogLine]
"""By the file's layer name, the edit's object ID and the field."""


def write_copy(
    source: Source, profile: Profile, fixes: Sequence[Fix], out: Path, folder: Path, stamp: str = ""
) -> list[LogLine]:
    """Zips the geodatabase of `write_geodatabase` and changes.csv as `out`."""
    geodatabase = folder / f"{re.sub(r'(?i)([.](gdb|zip))+$', '', out.name)}.gdb"
    log = write_geodatabase(source, profile, fixes, geodatabase, folder, stamp).log
    write_log(folder / "changes.csv", log)
    geofiles.zip_dataset(geodatabase, out, folder / "changes.csv")
    return log


def write_geodatabase(
    source: Source, profile: Profile, fixes: Sequence[Fix], geodatabase: Path, folder: Path, stamp: str = ""
) -> WrittenCopy:
    """Makes the new folder `geodatabase`. With a `stamp`, an edit moves the feature's update date to it.

    The stamp is a time in ISO 8601, with the county's offset from UTC.
    Only the proven fixes are made. Those that must be made by hand are in the log.
    """
    with closing(open_sources([replace(source, whole=True)], profile, folder)) as intake:
        if not intake.layers:
            raise CannotCheck(f"{source.name} holds no layers to correct.")
        edits, lines, by_hand = _prepare(intake, fixes, stamp)
        sent_ids = _apply(intake.file(next(iter(intake.layers))), edits, lines, geodatabase.resolve())
        by_key: dict[str, dict[int, int]] = {key: {} for key in intake.layers}
        for part in (part for key in intake.layers for part in intake.parts(key)):
            by_key[layer_key(part)] |= sent_ids.get(intake.match(part).layer.name, {})
        return WrittenCopy(_log(intake, edits, lines, by_hand), by_key)


def write_log(path: Path, log: Iterable[LogLine]) -> None:
    with path.open("w", encoding="utf-8", newline="") as text:
        csv.writer(text).writerows([LOG_COLUMNS, *(map(as_text, line.as_row()) for line in log)])


def prepared(intake: Intake, fixes: Sequence[Fix], stamp: str) -> tuple[Edits, list[LogLine]]:
    """The edits that the proven fixes come to, and the log of them and of the fixes that must be made by hand."""
    edits, lines, by_hand = _prepare(intake, fixes, stamp)
    return edits, _log(intake, edits, lines, by_hand)


def _prepare(intake: Intake, fixes: Sequence[Fix], stamp: str) -> tuple[Edits, _Lines, list[LogLine]]:
    writer, made = Writer(intake), []
    lines: _Lines = {}
    by_hand: list[LogLine] = []
    for fix in sorted(fixes, key=lambda each: each.turn):
        try:
            if fix.status == "by_hand":
                raise ByHand(fix.note)
            written = [writer.written(change) for change in fix.changes] if fix.status == "proven" else []
            # A reviewer may have typed other values since the proof.
            for change, own in zip(fix.changes, written, strict=False):
                layer = intake.match(intake.part_with(change.layer, change.object_id)).layer
                if refusal := edit_refusal(layer, own.edit, is_new=change.is_new):
                    raise ByHand(refusal)
        except ByHand as why:
            by_hand += _by_hand(intake, fix, str(why))
            continue
        made += [fix] * bool(written)
        for change, own in zip(fix.changes, written, strict=False):
            _, object_id = change.feature
            for name in (*own.edit.values, *[SHAPE] * bool(change.operation)):
                was, now = (change.was, change.becomes) if name == SHAPE else (None, None)
                if earlier := lines.get((own.layer, object_id, name)):
                    was, now = f"{earlier.old_value}; {was}", f"{earlier.new_value}; {now}"
                lines[own.layer, object_id, name] = LogLine(
                    own.layer, object_id, change.nguid, change.label, name, was, now, fix.check_id
                )
    edits = writer.edits(made)
    for part in intake.written_parts:
        if (name := intake.match(part).layer.name) in edits:
            _complete(intake, part, edits[name], lines, stamp)
    return edits, lines, by_hand


def _log(intake: Intake, edits: Edits, lines: _Lines, by_hand: list[LogLine]) -> list[LogLine]:
    """A piece that a proposed fix adds is listed under the OBJECTID of the feature that it is made from."""
    log = list(by_hand)
    for (layer, object_id, name), line in lines.items():
        edit, piece = edits.get(layer, {}).get(object_id), object_id // ADDED_FROM
        if edit is None:  # It was added, and deleted again.
            continue
        if piece >= FIRST_OWN_PIECE:
            label = f"{line.label}, new feature {piece - FIRST_OWN_PIECE + 1}"
            log += [replace(line, object_id=None, label=label, old_value=None)] if line.new_value else []
        elif edit.copy_of is not None:
            which = "A new feature" if piece == 1 else f"New feature {piece}"
            log.append(replace(line, object_id=edit.copy_of, label=f"{which}, made from {line.label}"))
        elif name == SHAPE or not edit.deleted:
            log.append(line)
    offsets = {intake.match(part).layer.name: id_offset(part) for part in intake.written_parts}
    log = [replace(each, object_id=each.object_id and each.object_id - offsets.get(each.layer, 0)) for each in log]
    return sorted(log, key=lambda each: (each.layer, each.object_id or 0, each.label, each.field))


def _by_hand(intake: Intake, fix: Fix, why: str) -> Iterable[LogLine]:
    for change in fix.changes:
        part = intake.part_with(change.layer, change.object_id)
        layer = intake.match(part).layer.name if change.layer in intake.layers else change.layer
        for name, old, new in change.differences():
            yield LogLine(layer, change.object_id, change.nguid, change.label, name, old, new, fix.check_id, why)


def _complete(intake: Intake, key: str, edits: Mapping[int, Edit], lines: _Lines, stamp: str) -> None:
    """Adds the update date and new GlobalIDs to the edits, and has the log give each value as the file has it."""
    match = intake.match(key)
    layer, dated = match.layer.name, match.rules.get("updated")
    stamped = match.layer.field(dated.sources[0]) if stamp and dated and len(dated.sources) == 1 else None
    about = {object_id: line for (name, object_id, _), line in lines.items() if name == layer}
    if stamped and stamped.type == "date":
        date = _edit_date(stamped, stamp)
        for edit in (each for each in edits.values() if not each.deleted):
            edit.values.setdefault(stamped.name, date)
    for field in (each for each in match.layer.fields if each.storage == "global_id"):
        _give_global_ids(field.name, edits.values())
    names = sorted({name for edit in edits.values() for name in edit.values})
    rows = _rows(intake.file(key), layer, [edit.sent_id for edit in edits.values()], names)
    for object_id, edit in edits.items():
        for name, value in edit.values.items():
            line = lines.setdefault((layer, object_id, name), replace(about[object_id], field=name, check=""))
            line.old_value, line.new_value = rows.get(edit.sent_id, {}).get(name), value  # type: ignore[assignment]


def _edit_date(field: SourceField, stamp: str) -> str:
    """A time is stored in UTC, as ArcGIS's editor tracking does and as it is read back. A day is the county's own."""
    moment = datetime.fromisoformat(stamp)
    if field.storage == "day":
        return moment.date().isoformat()
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}" if moment.tzinfo else stamp


def _give_global_ids(name: str, edits: Iterable[Edit]) -> None:
    """A new feature must not share the GlobalID of the feature that it is made from, or of another new one."""
    given = set()
    for edit in (each for each in edits if each.copy_of is not None):
        if not edit.values.get(name) or edit.values[name] in given:
            made_from = json.dumps([edit.object_id, edit.values, [shape.hex() for _, shape in edit.operations]])
            edit.values[name] = f"{{{str(uuid.uuid5(uuid.NAMESPACE_OID, made_from)).upper()}}}"
        given.add(edit.values[name])


def _rows(
    file: SourceFile, layer: str, object_ids: list[int], names: list[str]
) -> dict[int, dict[str, str | bytes | None]]:
    """Some features' values as text and their shapes, as they were sent."""
    rows: dict[int, dict[str, str | bytes | None]] = {}
    wanted = pa.array(object_ids, pa.int64())
    with closing(file.batches(layer, names)) as batches:
        for batch in batches:
            own = batch.filter(pc.is_in(batch.column(OBJECT_ID), wanted))
            shapes = {GEOMETRY: own.column(GEOMETRY)} if GEOMETRY in own.schema.names else {}
            table = pa.table(
                {OBJECT_ID: own.column(OBJECT_ID), **shapes, **{name: column_text(own, name) for name in names}}
            )
            rows |= {row[OBJECT_ID]: row for row in table.to_pylist()}
    return rows


def _apply(file: SourceFile, edits: Edits, lines: _Lines, geodatabase: Path) -> dict[str, dict[int, int]]:
    """Edits the geodatabase where it lies, which keeps all that ArcGIS put in it, or else makes a new one.

    Notes each refusal in its line. Returns `WrittenCopy.sent_ids`, by the file's layer name.
    """
    layers = [name for name, layer in file.layers.items() if layer.format not in TABLE_FORMATS]
    own = [name for name in layers if file.layers[name].format == "geodatabase"]
    in_place = bool(own) and all(name in own and file.edit(name, {}) for name in edits)
    sent_ids = {}
    for name in list(edits) if in_place else layers:
        kept = [each for each in edits.get(name, {}).values() if not each.deleted]
        changes = [(each.object_id, field, value) for each in kept for field, value in each.values.items()]
        if reshaping := [each for each in kept if each.operations]:
            sent = _rows(file, name, [each.sent_id for each in reshaping], [])
            for each in reshaping:
                shape = sent[each.sent_id][GEOMETRY]
                changes.append((each.object_id, "", reshaped(shape, each.operations, each.grid).hex()))  # type: ignore[arg-type]
        offset = file.id_offsets.get(name, 0)
        request: dict[str, object] = {
            "changes": [(object_id - offset, field, value) for object_id, field, value in changes],
            "added": [(each.object_id - offset, each.copy_of - offset) for each in kept if each.copy_of is not None],
            "deleted": [each.object_id - offset for each in edits.get(name, {}).values() if each.deleted],
        }
        answer = file.edit(name, request if in_place else request | _copying(file.layers[name], geodatabase))
        for index, why in answer["refused"]:
            object_id, field, _ = changes[index]
            if line := lines.get((name, object_id, field or SHAPE)):
                line.refusal = why
        sent_ids[name] = {written_id + offset: sent_id + offset for sent_id, written_id in answer["renumbered"]}
    if in_place:
        file.edit(own[0], {"finish": True})
        file.path_of(own[0]).rename(geodatabase)
    return sent_ids


def _copying(layer: SourceLayer, geodatabase: Path) -> dict[str, object]:
    return {
        "copy_to": str(geodatabase),
        "copy_as": layer.name,
        "geometry": layer.geometry,
        "grid": layer.grid,
        "has_m": layer.has_m,
        "storage": {each.name: each.storage for each in layer.fields},
    }

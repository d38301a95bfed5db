"""Edits that set values: those that a person types, and those that findings suggest."""

import re
from collections.abc import Mapping, Sequence

from qc.fixes.edits import naming
from qc.fixes.edits.asked import Asked, Refused, Suggestion
from qc.fixes.edits.data import EditedData, Row, Values
from qc.fixes.edits.drafts import Draft, Drafted
from qc.fixes.writing import ByHand
from qc.intake.errors import listed
from qc.intake.rules import LEGACY_KEYS, STREET_KEYS, UNIT_KEYS
from qc.rows import counted
from qc.text import tidy


def set_values(data: EditedData, asked: Asked, rows: Sequence[Row]) -> Drafted:
    if not asked.values:
        raise Refused("No value is changed yet.")
    differing = [row for row in rows if any((row.own[name] or None) != value for name, value in asked.values.items())]
    if len(asked.values) == 1:
        [(name, value)] = asked.values.items()
        what = f"Set {name} to {_quoted(value)} on" if value else f"Empty {name} on"
    else:
        what = f"Change {listed(asked.values, 3)} of"
    return Drafted(f"{what} {_which(differing or rows)}", [Draft(row, dict(asked.values)) for row in differing])


def replace_value(data: EditedData, asked: Asked, rows: Sequence[Row]) -> Drafted:
    """Letter case and stray spaces do not keep a value from being replaced."""
    if len(asked.values) != 1 or len(asked.old_values) != 1:
        raise Refused("Name one field, the value to replace in it, and the new value.")
    [(name, new)], [old] = asked.values.items(), asked.old_values.values()
    having = [row for row in rows if tidy(row.own[name] or "") == tidy(old or "")]
    if not having:
        raise Refused(f"None of the {counted(len(rows), asked.layer)} has {_quoted(old)} in {name}.", name)
    title = f"Replace {_quoted(old)} with {_quoted(new)} in {name} of {_which(having)}"
    return Drafted(title, [Draft(row, {name: new}) for row in having])


def take_suggestions(data: EditedData, asked: Asked, rows: Sequence[Row]) -> Drafted:
    drafts = {row.object_id: Draft(row) for row in rows}
    road_ids = {each.road for each in asked.suggestions if each.road is not None}
    roads = data.rows("rcl", road_ids) if road_ids else {}
    for each in (each for each in asked.suggestions if each.object_id in drafts):
        drafts[each.object_id].own |= _suggested(data, drafts[each.object_id].row, each, roads)
    taken = [each for each in drafts.values() if each.own]
    values = {value for each in taken for value in each.own.values()}
    what = f"the suggested {_quoted(values.pop())}" if len(values) == 1 else "the suggested values"
    return Drafted(f"Take {what} for {_which([each.row for each in taken] or rows)}", taken)


def delete(data: EditedData, asked: Asked, rows: Sequence[Row]) -> Drafted:
    return Drafted(f"Delete {_which(rows)}", [Draft(row, is_deleted=True) for row in rows])


def on_street(data: EditedData, row: Row, street: Values) -> Values:
    """The values by the file's field name that put a feature on the street which has those parts. Raises ByHand."""
    fields, parts = data.fields(row.layer), naming.street_parts(street)
    whole = [rule.sources[0] for rule in fields.match.rules.values() if rule.derive == "address" and rule.sources]
    if not set(whole) & set(fields.sources_of(("name", "legacy_name"))):
        return fields.from_standard(parts | {key: row.values.get(key) for key in UNIT_KEYS}, row.values)
    # One field holds the whole address, so the street is replaced within it.
    address = row.own[whole[0]] or ""
    for keys in (LEGACY_KEYS, STREET_KEYS):
        old, new = naming.joined(row.values, keys), naming.joined(parts, keys)
        if old and (found := re.search(rf"(?i)\b{re.escape(old)}\b", address)):
            return {
                whole[0]: address[: found.start()]
                + (new.upper() if address.isupper() else new)
                + address[found.end() :]
            }
    raise ByHand(f"The portal cannot find the street name within {whole[0]}.")


def _suggested(data: EditedData, row: Row, suggestion: Suggestion, roads: Mapping[int, Row]) -> Values:
    fields = data.fields(row.layer)
    keys = {each.name: each.key for each in fields.match.spec.fields}
    values = {keys[name]: value for name, value in suggestion.values.items() if name in keys}
    try:
        if suggestion.road is None:
            own = fields.from_standard(values, row.values)
        else:
            own = on_street(data, row, roads[suggestion.road].values) if suggestion.road in roads else {}
    except ByHand as why:
        sources = listed(fields.sources_of(values or ("name", "legacy_name")))
        cure = f"Edit {sources} yourself." if sources else "Change your mapping."
        reason = str(why).replace(", so change it by hand", "")
        raise Refused(
            f"The suggestion for {naming.label(row.layer, row.values)} cannot be taken. {reason} {cure}"
        ) from None
    return {name: value for name, value in own.items() if name in fields.editable}


def _which(rows: Sequence[Row]) -> str:
    return naming.label(rows[0].layer, rows[0].values) if len(rows) == 1 else counted(len(rows), rows[0].layer)


def _quoted(value: str | None) -> str:
    return f"“{value}”" if value else "a blank"

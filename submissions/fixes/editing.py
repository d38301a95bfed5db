"""The values that a person types in place of a fix's own. One that the downloads could not write is refused now."""

from collections.abc import Mapping
from dataclasses import replace

from django.core.exceptions import ValidationError

from qc.fixes import Change
from qc.fixes.typed import MOST_TEXT, fault
from qc.fixes.writing import ByHand
from qc.intake.storing import edit_refusal
from qc.text import trimmed
from submissions.fixes.models import Fix

Edited = dict[str, str | None]


def edited_values(fix: Fix, values: Mapping[str, str]) -> Edited | None:
    """Those that differ from the proposed ones, with any that were typed before. Raises ValidationError."""
    proposed = fix.editable
    if unknown := set(values) - set(proposed):
        raise ValidationError(f"{min(unknown)} cannot be edited here. Only the values that one fix sets can.")
    if any(len(value) > MOST_TEXT for value in values.values()):
        raise ValidationError(f"A value may have at most {MOST_TEXT} characters.")
    typed = (fix.edited or {}) | {name: trimmed(value.replace("\x00", "")) or None for name, value in values.items()}
    edited = {name: value for name, value in typed.items() if value != proposed.get(name)}
    if not edited:
        return None
    changes = fix.as_proposed().changes
    for layer in dict.fromkeys(change.layer for change in changes):
        _require_fitting(fix, layer, edited)
    for change in changes:
        _require_writable(fix, replace(change, new=change.new | edited), edited)
    return edited


def field_label(fix: Fix, name: str) -> str:
    """The county's name for one of `fix.editable`."""
    layer = (fix.upload.summary or {})["layers"].get(fix.layer, {})
    own_names = layer.get("own_names", {})
    return str(own_names[name]) if list(own_names.values()).count(own_names.get(name)) == 1 else name


def _require_fitting(fix: Fix, layer: str, edited: Edited) -> None:
    profile = fix.upload.profile
    for field in profile.layers[layer].fields:
        if (value := edited.get(field.name)) and (why := fault(field, value, profile)):
            raise ValidationError(f"{field_label(fix, field.name)} {why}")


def _require_writable(fix: Fix, change: Change, edited: Edited) -> None:
    if not any(change.differences()):
        raise ValidationError(f"That is what {change.label} has now. To keep it, reject the fix.")
    if change.layer not in fix.own_layers.layers:
        return
    layer = fix.own_layers.match(fix.own_layers.part_with(change.layer, change.object_id)).layer
    try:
        written = fix.own_layers.written(change)
        if refusal := edit_refusal(layer, written.edit):
            raise ByHand(refusal)
    except ByHand as why:
        typed = " and ".join(f"“{value or ''}” in {field_label(fix, name)}" for name, value in edited.items())
        raise ValidationError(f"The portal cannot write {typed}. {why}") from None
    for name, value in written.edit.values.items():
        source = layer.field(name)
        if value and source and source.codes and value not in map(str, source.codes):
            raise ValidationError(f"{name} cannot be {value}, which is not one of its domain's codes.")

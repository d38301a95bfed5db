"""The text of each of a receiver's fields, from a batch of our own values."""

import re
import uuid

import pyarrow as pa
import pyarrow.compute as pc

from qc import streets
from qc.deliver.forms import FormField, FormLayer
from qc.intake.rules import LEGACY_KEYS, NUMBER_KEYS, STREET_KEYS
from qc.intake.values import as_text, blank_to_null, by_distinct_value, join
from qc.street_names import mixed_case

_LEGACY_OF = dict(zip(("pre_dir", "name", "post_type", "post_dir"), LEGACY_KEYS, strict=True))
_IN_ORDER = (*STREET_KEYS, "travel_direction")
_LOCAL_PART = r"^(?i:urn):(?:[^:]*:)*([^:]+):[^:]+$|^([^@]+)@.*$"


class Filler:
    def __init__(self, layer: FormLayer, batch: pa.RecordBatch) -> None:
        """The batch's columns are named by canonical key."""
        self._batch, self._fills = batch, {each.fill for each in layer.fields}

    def text(self, field: FormField) -> pa.Array:
        values = blank_to_null(self._made(field.fill, field.is_short))
        if field.width and re.fullmatch(r"(\w+:)?esn(_[lr])?", field.fill):
            # The zeros before an ESN mean nothing, so 00202 is 202 in a field of three.
            values = pc.replace_substring_regex(values, f"^0+(.{{{min(field.width, 99)}}})$", r"\1")
        if field.case == "upper":
            return pc.utf8_upper(values)
        return by_distinct_value(values, _in_mixed_case) if field.case == "mixed" else values

    def own(self, key: str) -> pa.Array:
        if key not in self._batch.schema.names:
            return pa.nulls(self._batch.num_rows, pa.string())
        return blank_to_null(as_text(self._batch[key]))

    def _made(self, fill: str, is_short: bool) -> pa.Array:
        side, _, key = fill.rpartition(":")
        if side:
            on_left = self._is_left_even() if side == "even" else pc.invert(self._is_left_even())
            return pc.if_else(on_left, self.own(f"{key}_l"), self.own(f"{key}_r"))
        if fill in _IN_ORDER:
            return self._part(fill, is_short)
        if fill in ("street", "address"):
            street = join([self._word(each, is_short) for each in _IN_ORDER])
            return street if fill == "street" else join([self._made("house", False), street])
        if fill == "house":
            return join([self.own(each) for each in NUMBER_KEYS])
        if fill == "short_id":
            return pc.coalesce(
                self.own("local_id"), pc.replace_substring_regex(self.own("nguid"), _LOCAL_PART, r"\1\2")
            )
        if fill == "guid":
            return by_distinct_value(self.own("nguid"), _guid)
        # One field for both sides of a road, or a side's field for a value that we keep once.
        return pc.coalesce(*map(self.own, (fill, f"{fill}_l", f"{fill}_r", re.sub("_[lr]$", "", fill))))

    def _part(self, key: str, is_short: bool) -> pa.Array:
        """The name's field also takes each part of the street that has no field of its own, so that none is lost."""
        if key != "name":
            return self._word(key, is_short)
        return join([self._word(each, is_short) for each in _IN_ORDER if each == key or each not in self._fills])

    def _word(self, key: str, is_short: bool) -> pa.Array:
        """The short form is the county's own legacy one, whose name holds the pre type and the modifiers."""
        legacy, own = self.own(_LEGACY_OF.get(key, "")), self.own(key)
        has_own_field = not self._fills.isdisjoint(set(_IN_ORDER) - _LEGACY_OF.keys())
        is_legacy = pc.is_null(self.own("name"))
        if is_short and not has_own_field:
            is_legacy = pc.or_(is_legacy, pc.is_valid(self.own("legacy_name")))
        if key in ("pre_dir", "pre_type", "post_type", "post_dir"):
            change = streets.abbreviate if is_short else streets.expand
            own = by_distinct_value(own, lambda text: text and change(text)) if is_short else own
            legacy = legacy if is_short else by_distinct_value(legacy, lambda text: text and change(text))
        return pc.if_else(is_legacy, legacy, own)

    def _is_left_even(self) -> pa.Array:
        """As a mapping reads it: a side whose range does not say is what the other is not, and else the left is odd."""
        left, right = (self.own(f"to_{side}").fill_null("0") for side in "lr")
        is_even, is_odd = pc.match_substring_regex(left, "[02468]$"), pc.match_substring_regex(right, "[13579]$")
        return pc.if_else(pc.equal(left, "0"), is_odd, is_even)


def _in_mixed_case(text: str | None) -> str | None:
    if not text or not text.isupper():
        return text
    kept = {*streets.DIRECTIONAL_ABBREVIATIONS.values(), *streets.ROUTE_TYPES} - {"HWY"}
    return " ".join(
        word if word in kept else mixed for word, mixed in zip(text.split(), mixed_case(text).split(), strict=False)
    )


def _guid(nguid: str | None) -> str | None:
    return nguid and f"{{{uuid.uuid5(uuid.NAMESPACE_URL, nguid)}}}".upper()

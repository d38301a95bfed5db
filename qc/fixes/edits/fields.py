"""One layer's fields as the county's file has them: which a person may edit, and what they can hold."""

import re
from collections.abc import Iterable, Mapping
from contextlib import closing, suppress
from functools import cached_property

import pyarrow as pa
import pyarrow.compute as pc

from qc.fixes import typed
from qc.fixes.edits.asked import Refused
from qc.fixes.model import Change
from qc.fixes.unmapped import telling_fields
from qc.fixes.writing import FOLLOWING, ByHand, Writer
from qc.intake import Intake, SourceField
from qc.intake.edits import SOURCE_ID
from qc.intake.files import FIRST_ROWS
from qc.intake.headers import TELEPHONE_NUMBER
from qc.intake.names import plain
from qc.intake.parts import id_offset
from qc.intake.privacy import private_fields
from qc.intake.storing import value_refusal
from qc.intake.values import column_text
from qc.profiles.model import Profile
from qc.text import trimmed

Values = Mapping[str, str | None]

WHOLE_NUMBER = "[0-9]{1,18}"
_KEPT_BY_ARCGIS = re.compile(rf"objectid\d*|fid|globalid.*|{plain(SOURCE_ID)}|shape(st)?(length|leng|len|area)")


class OwnFields:
    def __init__(self, intake: Intake, key: str, profile: Profile, writer: Writer) -> None:
        self.match = intake.match(key)
        self._intake, self._key, self._profile, self._writer = intake, key, profile, writer
        self._choices: dict[str, list[str]] = {}

    def keys_of(self, name: str) -> list[str]:
        """The canonical keys that the mapping reads from this field."""
        return [key for key, rule in self.match.rules.items() if name in rule.sources]

    def sources_of(self, keys: Iterable[str]) -> list[str]:
        """The fields that the mapping reads these keys from, each once and in that order."""
        rules = (self.match.rules[key] for key in keys if key in self.match.rules)
        return list(dict.fromkeys(name for rule in rules for name in rule.sources))

    def field_for(self, key: str) -> str:
        """The one field that holds this key's value and nothing else, if there is such a field."""
        rule = self.match.rules.get(key)
        is_plain = rule and len(rule.sources) == 1 and not (rule.derive or rule.part)
        return rule.sources[0] if rule and is_plain and self.keys_of(rule.sources[0]) == [key] else ""

    @cached_property
    def sides(self) -> dict[str, tuple[str, str]]:
        """By a key without `_l` or `_r`, the fields that hold it for a road's left and for its right."""
        bases = [key.removesuffix("_l") for key in self.match.rules if key.endswith("_l")]
        pairs = {base: (self.field_for(f"{base}_l"), self.field_for(f"{base}_r")) for base in bases}
        return {base: pair for base, pair in pairs.items() if all(pair)}

    @cached_property
    def telling(self) -> list[str]:
        return [name for name in telling_fields(self._intake, self._key) if name not in self.managed]

    @cached_property
    def managed(self) -> set[str]:
        """The fields that ArcGIS fills in itself."""
        fields = self.match.layer.fields
        return {
            each.name for each in fields if each.storage == "global_id" or _KEPT_BY_ARCGIS.fullmatch(plain(each.name))
        }

    @cached_property
    def editable(self) -> dict[str, SourceField]:
        """All but those that ArcGIS keeps, those that hold no text, and those that could name a subscriber."""
        fields = [
            each for each in self.match.layer.fields if each.storage != "binary" and each.name not in self.managed
        ]
        names = [each.name for each in fields]
        with closing(self._intake.file(self._key).spool.batches(self.match.layer.name)) as batches:
            first_rows = next(batches).slice(0, FIRST_ROWS)
        sample = pa.table({name: column_text(first_rows, name) for name in names})
        private = {name for name in private_fields(self.match.layer, names, sample) if not self.keys_of(name)}
        return {each.name: each for each in fields if each.name not in private}

    def shown(self, own: Values) -> dict[str, str | None]:
        """Those of a feature's values that may be shown and kept."""
        return {
            name: value
            for name, value in own.items()
            if name in self.editable and (self.keys_of(name) or not TELEPHONE_NUMBER.search(value or ""))
        }

    def choices(self, name: str) -> list[str]:
        """What the file's own domain allows, or else the standard's list as the county would write it."""
        if name not in self._choices:
            self._choices[name] = [str(code) for code in self.editable[name].codes] or self._listed(name)
        return self._choices[name]

    def highest_number(self, name: str) -> int:
        """Of the whole numbers in a field, which may hold them as text."""
        highest = 0
        with closing(self._intake.file(self._key).spool.batches(self.match.layer.name)) as batches:
            for texts in (column_text(batch, name) for batch in batches):
                numbers = pc.filter(texts, pc.match_substring_regex(texts, f"^{WHOLE_NUMBER}$")).cast(pa.int64())
                highest = max(highest, pc.max(numbers).as_py() or 0)
        return highest

    def as_typed(self, values: Values) -> dict[str, str | None]:
        """Under the names that the file has, and without stray spaces. Raises Refused."""
        cleaned = {}
        for given, value in values.items():
            field = self._editable_field(given)
            cleaned[field.name] = text = trimmed((value or "").replace("\x00", "")) or None
            if why := _refusal(field, text):
                raise Refused(why, field.name)
        return cleaned

    def require_standard(self, name: str, before: Values, after: Values) -> None:
        """Refuses what the mapping makes of a typed value, if the standard's field cannot hold that."""
        for key in self.keys_of(name):
            field, value = self.match.spec.field(key), after[key]
            if field and value and value != before.get(key) and (why := typed.fault(field, value, self._profile)):
                is_whole = self.field_for(key) == name
                raise Refused(f"{name} {why}" if is_whole else f"{name} supplies {field.name}, which {why}", name)

    def from_standard(self, values: Values, before: Values) -> dict[str, str | None]:
        """What to write in the file's fields, for the mapping to give these values. Raises ByHand."""
        rules = self.match.rules
        keys = [key for key in values if key in rules and rules[key].derive not in FOLLOWING]
        names = {key: field.name for key in keys if (field := self.match.spec.field(key))}
        change = Change(self.match.spec.key, id_offset(self._key))
        change.new = {name: values[key] for key, name in names.items()}
        change.old = {name: before.get(key) for key, name in names.items()}
        return self._writer.written(change).edit.values if any(change.differences()) else {}

    def as_far_as_possible(self, values: Values, before: Values) -> dict[str, str | None]:
        """The same, leaving out each value that the mapping works out or that its field cannot hold."""
        own: dict[str, str | None] = {}
        for key, value in values.items():
            with suppress(ByHand):
                own |= self.from_standard({key: value}, before)
        return {name: value for name, value in own.items() if name in self.editable}

    def _listed(self, name: str) -> list[str]:
        fields = [self.match.spec.field(key) for key in self.keys_of(name) if self.field_for(key)]
        if not (fields and fields[0] and (domain := self._profile.domains.get(fields[0].domain or ""))):
            return []
        written = (self.as_far_as_possible({fields[0].key: value}, {}).get(name) for value in domain.values)
        return list(dict.fromkeys(filter(None, written)))

    def _editable_field(self, given: str) -> SourceField:
        layer = self.match.layer
        if field := layer.field(given):
            if field.name not in self.editable:
                raise Refused(f"{field.name} cannot be edited here, so change it in your own data.", field.name)
            return field
        standard = [each.key for each in self.match.spec.fields if each.name.casefold() == given.casefold()]
        sources = " and ".join(self.sources_of(standard))
        advice = f" Your mapping reads it from {sources}, so edit that." if sources else ""
        raise Refused(f"{layer.name} has no field {given[:80]}.{advice}", given[:80])


def _refusal(field: SourceField, value: str | None) -> str:
    if value and len(value) > typed.MOST_TEXT:
        return f"{field.name} takes at most {typed.MOST_TEXT} characters here."
    if value and field.codes and value not in map(str, field.codes):
        return f"{field.name} cannot be “{value}”, which is not one of its domain's codes."
    why = value_refusal(field, value)
    if why and value and field.type in ("integer", "real"):
        kind = "a whole number" if field.type == "integer" else "a number"
        return f"{field.name} cannot hold “{value}”. It takes only {kind} that fits it, with no leading zeros."
    return why

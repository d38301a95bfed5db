"""Makes a batch's columns by a mapping's rules, with the values that follow from other values or from the shapes."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import pyarrow as pa
import pyarrow.compute as pc

from qc.addresses import Known
from qc.addresses.known import NOTHING
from qc.addresses.streets import Parts, legacy_parts
from qc.intake.matching import Match
from qc.intake.model import OBJECT_ID, SourceLayer
from qc.intake.rules import LEGACY_KEYS, NUMBER_KEYS, SPLITS, STREET_KEYS, Rule
from qc.intake.splits import Splitter
from qc.intake.values import APART, NULL, apply_rule, blank_to_null, by_distinct_row, join, rewritten, together
from qc.profiles.model import Layer, Profile
from qc.text import tidy, trimmed

Values = Mapping[str, str | None]

_DERIVED_FROM_VALUES = {
    "parity": ("parity_l", "parity_r"),
    "legacy": LEGACY_KEYS,
    "full": ("full_name", "full_address"),
}


@dataclass(frozen=True)
class Setting:
    """What a derived value may need besides its own row."""

    profile: Profile | None = None
    roads: Mapping[str, Parts] = field(default_factory=dict)
    """Each road's parts, by the ways in which its name is written."""
    from_shapes: Callable[[str, Rule, pa.RecordBatch], pa.Array] | None = None
    known: Known = NOTHING


def mapped_columns(match: Match, batch: pa.RecordBatch, setting: Setting) -> dict[str, pa.Array]:
    """A text column for each canonical key that the layer supplies."""
    row = _Batch(match, batch, setting)
    return {key: row.column(key) for key in match.rules}


def read_examples(match: Match, examples: Sequence[Values], profile: Profile) -> dict[str, pa.Array]:
    """The same for a few rows that a survey kept, by the file's field names."""
    columns = {
        each.name: pa.array([row.get(each.name) for row in examples], pa.string()) for each in match.layer.fields
    }
    batch = pa.record_batch({OBJECT_ID: pa.arange(1, len(examples) + 1), **columns})
    return mapped_columns(match, batch, Setting(profile))


def derived_values(spec: Layer, profile: Profile, rows: Sequence[Values], how: str) -> list[dict[str, str | None]]:
    """What a mapping would derive in this way from each row's other values, for the keys that the rows have."""
    given = [key for key in rows[0] if key not in _DERIVED_FROM_VALUES[how]]
    wanted = [key for key in rows[0] if key in _DERIVED_FROM_VALUES[how]]
    match = Match(spec, SourceLayer(spec.name, "text", "table", len(rows)))
    match.rules = {key: Rule((key,)) for key in given}
    match.rules |= {key: Rule(derive="range" if how == "parity" else "parts") for key in wanted}
    batch = pa.RecordBatch.from_pylist(list(rows), pa.schema([(key, pa.string()) for key in given]))
    made = _Batch(match, batch, Setting(profile))
    columns = {key: made.column(key).to_pylist() for key in wanted}
    return [{key: column[place] for key, column in columns.items()} for place in range(len(rows))]


def road_spellings(columns: Mapping[str, pa.Array]) -> dict[str, Parts]:
    """For `Setting.roads`, from some roads' columns."""
    keys = [key for key in (*STREET_KEYS, *LEGACY_KEYS, "full_name") if key in columns]
    spellings: dict[str, Parts] = {}
    for values in pc.unique(together([columns[key] for key in keys])).to_pylist() if keys else ():
        parts = dict(zip(keys, map(trimmed, values.split(APART)), strict=False))
        if not parts.get("legacy_name"):
            parts |= legacy_parts(parts)
        for spelling in (STREET_KEYS, LEGACY_KEYS, ("full_name",)):
            if (written := tidy(" ".join(parts.get(key, "") for key in spelling))) and parts["legacy_name"]:
                spellings.setdefault(written, parts)
    return spellings


class _Batch:
    def __init__(self, match: Match, batch: pa.RecordBatch, setting: Setting) -> None:
        self.match, self.batch, self.setting = match, batch, setting
        self._columns: dict[str, pa.Array] = {}
        self._splits: dict[tuple[str, tuple[str, ...]], Callable[[str], pa.Array]] = {}

    def column(self, key: str) -> pa.Array:
        if key not in self.match.rules:
            return pa.nulls(self.batch.num_rows, pa.string())
        if key not in self._columns:
            rule = self.match.rules[key]
            values = rewritten(rule, self._derived(key, rule)) if rule.derive else apply_rule(rule, self.batch)
            if self.match.blank_as_null:
                values = pc.if_else(pc.is_null(blank_to_null(values)), NULL, values)
            self._columns[key] = values
        return self._columns[key]

    def _derived(self, key: str, rule: Rule) -> pa.Array:
        if rule.derive in SPLITS:
            return self._split(rule)(key)
        if rule.derive == "object_id":
            return pc.subtract(self.batch.column(OBJECT_ID), self.match.layer.id_shift).cast(pa.string())
        if rule.derive == "range":
            return self._parity(key[-2:])
        if rule.derive == "even_odd":
            return self._of_its_parity(key, rule)
        if rule.derive == "parts":
            return self._legacy(key) if key in LEGACY_KEYS else self._full(key)
        from_shapes = self.setting.from_shapes
        return from_shapes(key, rule, self.batch) if from_shapes else pa.nulls(self.batch.num_rows, pa.string())

    def _parity(self, side: str) -> pa.Array:
        return by_distinct_row([self.column(end + side) for end in ("from", "to")], _parity)("parity")

    def _of_its_parity(self, key: str, rule: Rule) -> pa.Array:
        """A side whose range does not say is what the other is not. If neither says, the left is odd."""
        even, odd = (apply_rule(Rule((name,)), self.batch) for name in rule.sources)
        own, other = (self._parity(side) for side in (("_l", "_r") if key.endswith("_l") else ("_r", "_l")))
        says = partial(pc.is_in, value_set=pa.array(["E", "O"]))
        by_other = pc.if_else(says(other), pc.equal(other, "O"), key.endswith("_r"))
        return pc.if_else(pc.if_else(says(own), pc.equal(own, "E"), by_other), even, odd)

    def _split(self, rule: Rule) -> Callable[[str], pa.Array]:
        if (rule.derive, rule.sources) not in self._splits:
            wanted = [
                key
                for key, each in self.match.rules.items()
                if (each.derive, each.sources) == (rule.derive, rule.sources)
            ]
            splitter = Splitter(self.setting.roads, self.setting.known, wanted)
            split = {"number": splitter.number, "street": splitter.street, "address": splitter.address}[rule.derive]
            whole = apply_rule(Rule(rule.sources), self.batch)
            self._splits[rule.derive, rule.sources] = by_distinct_row([whole], split)
        return self._splits[rule.derive, rule.sources]

    @cached_property
    def _legacy(self) -> Callable[[str], pa.Array]:
        """From the parts as the county writes them, since its MSAG is more likely to have HWY than Highway."""
        keys = (*STREET_KEYS, "travel_direction")
        unnamed = self.setting.profile.unnamed_road if self.setting.profile else {}

        def parts(*values: str) -> Parts:
            legacy = legacy_parts(dict(zip(keys, values, strict=False)))
            is_unnamed = "name" in unnamed and legacy["legacy_name"] == unnamed["name"].upper()
            return {**legacy, **unnamed} if is_unnamed else legacy

        return by_distinct_row([self._as_written(key) for key in keys], parts)

    def _as_written(self, key: str) -> pa.Array:
        rule = self.match.rules.get(key)
        if not rule or rule.derive:
            return self.column(key)
        if rule.part == "route_type":
            return pa.nulls(self.batch.num_rows, pa.string())
        return apply_rule(replace(rule, transform="", part="" if rule.part == "route_name" else rule.part), self.batch)

    def _full(self, key: str) -> pa.Array:
        profile = self.setting.profile
        street = join([self.column(part) for part in (profile and profile.full_name_parts) or STREET_KEYS])
        if key == "full_name":
            return street
        number = pc.if_else(pc.is_valid(self.column("number")), join([*map(self.column, NUMBER_KEYS)]), NULL)
        number = pc.replace_substring_regex(number, r"^(\S+-) ", r"\1")  # 83-122, as `address.whole_number` has it.
        return pc.binary_join_element_wise(number, street, " ")


def _parity(first: str, last: str) -> Parts:
    """As `address.sides` in qc/checks/macros/address.sql judges a range. An end that is no number counts as 0."""
    ends = (re.fullmatch(r"\s*([0-9]{1,18})(?:\.0*)?\s*", end) for end in (first, last))
    remainders = {int(end[1]) % 2 for end in ends if end and int(end[1])}
    return {"parity": "B" if len(remainders) == 2 else "EO"[remainders.pop()] if remainders else "Z"}

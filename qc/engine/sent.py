"""A profile's layer together with what the upload holds of it, as the SQL templates see it."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

from markupsafe import Markup
from rapidfuzz.distance import Indel

from qc.engine.templates import ADDRESSED, SHARED_KEYS
from qc.intake.model import FoundLayer
from qc.intake.rules import UNIT_KEYS
from qc.profiles.model import Field, Layer, Profile
from qc.sql import identifier

TELEPHONE_TABLES = ("ali", "msag")
MATCH_KEYS = ("community", "esn")
"""The columns, besides street and number, without which a telephone record's match is not a whole one."""
FORM = 1
"""Raise it when a feature's street, label, identity, digest or place comes to be worked out in another way. Features
that were stored before are then no longer taken for the same."""


@dataclass(frozen=True)
class SentLayer:
    spec: Layer
    found: FoundLayer | None

    @property
    def key(self) -> str:
        return self.spec.key

    @property
    def present(self) -> bool:
        return self.found is not None and self.found.features > 0

    @property
    def drawn(self) -> bool:
        """It has geometry that can be used."""
        return self.found is not None and self.present and self.spec.geometry != "table" and not self.found.unusable

    @cached_property
    def fields(self) -> dict[str, Field]:
        """The profile's fields that the upload has, by key."""
        return {field.key: field for field in self.spec.fields if self.found and field.key in self.found.fields}

    @cached_property
    def shared_keys(self) -> list[str]:
        """Of its fields, those whose values many features have in common."""
        return sorted(key for key in self.fields if key.removesuffix("_l").removesuffix("_r") in SHARED_KEYS)

    @property
    def is_grouped(self) -> bool:
        """Its `shared_keys` are loaded once for all the features that have the same values: see sql/admit.sql."""
        return self.key in ADDRESSED

    @cached_property
    def own_keys(self) -> list[str]:
        """All its others but the NGUID."""
        return sorted(self.fields.keys() - {*self.shared_keys, "nguid"})

    def form(self, profile: Profile) -> str:
        """Differs between two layers from whose equal rows different features could be made."""
        made_by = (FORM, self.key, self.shared_keys, self.own_keys, self.id_key, sorted(profile.exception_codes))
        return hashlib.sha256(repr(made_by).encode()).hexdigest()[:12]

    def has(self, key: str) -> bool:
        return key in self.fields

    def name(self, key: str) -> str:
        """The profile's name for a field."""
        field = self.spec.field(key)
        return field.name if field else ""

    def requires(self, key: str) -> bool:
        return self.has(key) and self.fields[key].required == "yes" and not self.fields[key].populated

    def derived(self, key: str, *hows: str) -> bool:
        """Whether the mapping works the field out in one of these ways. It is then no evidence against its source."""
        return self.found is not None and self.has(key) and self.found.fields[key].derive in hows

    @property
    def units_in_street(self) -> list[Field]:
        """The fields for a unit that some source has in its street's field."""
        found = [part.found.fields for part in self.parts or [self] if part.found]
        keys = {key for fields in found for key in UNIT_KEYS if key in fields and fields[key].derive == "street"}
        return [self.fields[key] for key in sorted(keys)]

    @cached_property
    def parts(self) -> list["SentLayer"]:
        """Each of its sources alone, if it has several."""
        return [SentLayer(self.spec, each) for each in (self.found.parts if self.found else ())]

    def follows(self, key: str) -> bool:
        """It is empty only where what it is derived from is, and that has a finding of its own."""
        sources = ("number", "name") if key == "full_address" else ("name",)
        return self.derived(key, "shape") or (self.derived(key, "parts") and all(map(self.requires, sources)))

    def default(self, key: str) -> str:
        """What the mapping puts where the county has no value."""
        return self.found.fields[key].default if self.found and self.has(key) else ""

    @cached_property
    def own_names(self) -> dict[str, str]:
        """The county's name for each field that a mapping reads from one of its own, by the profile's name."""
        if self.parts:
            return self.parts[0].own_names
        found = self.found.fields if self.found and self.key not in TELEPHONE_TABLES else {}
        return {
            field.name: found[key].source_name
            for key, field in self.fields.items()
            if key in found and found[key].matched_by == "mapping" and found[key].source_name not in ("", field.name)
            if key != "nguid"
        }

    @property
    def id_key(self) -> str:
        """The field by which a feature is known again: its local ID, where the state fills in the NGUID."""
        return "local_id" if self.requires("local_id") else "nguid"

    @property
    def derives_nguid(self) -> bool:
        """The mapping makes the NGUID by which its features are known. Its loaded table then has `id_form`."""
        return (
            self.found is not None
            and self.id_key == "nguid"
            and any(each.id_form for each in self.found.fields.values())
        )

    def col(self, key: str) -> Markup:
        """A field's column in the loaded table `r`, or NULL, so that one query serves every profile."""
        return identifier("r", key) if self.has(key) else Markup("NULL::text")

    def cols(self, keys: list[str] | tuple[str, ...]) -> Markup:
        return Markup(", ").join([self.col(key) for key in keys if self.has(key)] or [Markup("NULL::text")])

    @property
    def out_of_order(self) -> list[str]:
        """The fewest fields that must move for the rest to stand in the standard's order."""
        found = self.found.fields if self.found else {}
        wanted = [key for key in self.fields if found[key].matched_by != "mapping"]
        sent = sorted(wanted, key=lambda key: found[key].position)
        return [sent[edit.src_pos] for edit in Indel.editops(sent, wanted) if edit.tag == "delete"]

    def matched_on(self, other: "SentLayer") -> list[str]:
        """Of this ALI or MSAG table's columns, those compared with a layer besides street and number."""
        has_state = other.has("state") or other.has("state_l")
        return [key for key in MATCH_KEYS if self.has(key)] + ["state"] * (self.has("state") and has_state)

    def is_among(self, selectors: tuple[str, ...]) -> bool:
        """Whether a check's `layers` name this one."""
        if self.key in selectors:
            return True
        if self.key in TELEPHONE_TABLES:
            return False
        if "profile" in selectors:
            return True
        return self.found is not None and ("layers" in selectors or self.spec.geometry in selectors)

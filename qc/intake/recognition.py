"""Decides how one file is read, or what its sender must be asked."""

import re
from collections.abc import Sequence
from dataclasses import replace

from qc.errors import CannotCheck
from qc.intake import crs, records
from qc.intake.close_calls import add_samples, questions
from qc.intake.drafting import dissolvable, draft_dissolved, draft_layer, take_from_polygons
from qc.intake.edits import SOURCE_ID
from qc.intake.errors import Change, NeedsMapping, listed
from qc.intake.guesser.naming import known_profiles
from qc.intake.guessing import CORE_KEYS, guess_fields, guess_layers
from qc.intake.headers import ROLES, names_subscriber
from qc.intake.mapping import LayerMapping, Mapping, Rule, parse_mapping, write_mapping
from qc.intake.matching import REGION_LAYERS, Match, as_mapped, find_layers, fits_geometry, match_fields
from qc.intake.model import Area, Source, SourceField, SourceLayer
from qc.intake.names import plain
from qc.intake.parts import layer_key, part_key, parts_among
from qc.intake.survey import POLYGON_NAMES
from qc.intake.unused import remarks
from qc.profiles.model import Profile
from qc.text import tidy

MAIN_LAYERS = ("rcl", "ssap")
ASKED = "You asked to change the mapping"


def recognise(source: Source, layers: Sequence[SourceLayer], profile: Profile) -> tuple[dict[str, Match], list[str]]:
    """The file's layers by key, and notes. Raises NeedsMapping."""
    drawn = [each for each in layers if each.geometry != "table"]
    if drawn and all(each.field(SOURCE_ID) for each in drawn):
        raise CannotCheck(
            f"{source.name} holds only the changed features that the portal wrote, as its field {SOURCE_ID} shows; "
            "apply them to your own data, and send all of that."
        )
    reading = Reading(source, layers, profile)
    notes = []
    if reading.changes and reading.mapping.seen and not source.ask:
        # A county that has moved to the standard's schema has outgrown its mapping.
        unaided = Reading(replace(source, mapping=""), layers, profile)
        # Of some layers only the shape is needed, so they have no fields to tell by.
        changed = {change.layer for change in reading.changes if profile.layers[layer_key(change.layer)].fields}
        standard = {key for key, match in unaided.matches.items() if match.is_standard}
        if changed and changed <= standard and not unaided.doubt():
            reading = unaided
            if source.layers is None:  # Of an earlier file whose layers are carried forward, it is no news.
                notes.append(f"{source.name} is in the {profile.key} schema, so the saved field mapping was not used.")
    if reason := reading.doubt() or (ASKED if source.ask else ""):
        raise NeedsMapping(
            f"{reason}; {reading.cure()}.",
            reason=f"{reason}.",
            layers=layers,
            suggestion=write_mapping(reading.suggestion()),
            asked=reading.keys,
            changes=reading.changes,
        )
    reading.refuse_subscriber_names()
    return reading.matches, notes + reading.notes()


class Reading:
    """One file held against a profile and the mapping that came with it."""

    def __init__(self, source: Source, layers: Sequence[SourceLayer], profile: Profile) -> None:
        self.source, self.layers, self.profile = source, layers, profile
        self.mapping = parse_mapping(source.mapping, profile)
        self.keys = [key for key in profile.layers if source.layers is None or key in source.layers]
        self.matches: dict[str, Match] = {}
        self.changes: list[Change] = []
        self.ties: dict[str, list[str]] = {}
        self._only_records = set(self.keys) <= set(records.RECORD_LAYERS)
        self._given = {key: entry for key, entry in self.mapping.layers.items() if self._applies(key, entry)}
        self._confirmed = bool(self.mapping.seen and set(self.mapping.layers) - set(records.RECORD_LAYERS))
        self._choose_layers()
        for key, match in self.matches.items():
            if key in self._given:
                self.matches[key] = as_mapped(match.spec, match.layer, self._given[key])
                self._notice_changed_fields(key, self.matches[key], self._given[key])
                self._notice_changed_selection(key, self.matches[key])
        for key, match in self.matches.items():
            areas = (self.matches[part].area for part in parts_among(layer_key(key), self.matches))
            match.ceded = () if match.area else [each for each in areas if each]
        self._notice_new_layers()

    def doubt(self) -> str:
        """Why the file cannot be read without asking, as a sentence with no stop. Empty when it can."""
        name, profile = self.source.name, self.profile
        if self.changes:
            return f"{name} no longer fits the mapping: {listed(map(_in_a_sentence, self.changes), 3)}"
        for key, names in self.ties.items():
            return f"{name} has several layers that could be the {_label(profile, key)} ({listed(names)})"
        for key, match in self.matches.items():
            if match.unclear:
                return (
                    f"The shapefile {match.layer.name} cuts {listed(match.unclear)} to names that cannot be told apart"
                )
            if key in records.RECORD_LAYERS and (lacking := self._lacking_columns(match)):
                return f"In {name}, no column of the {key.upper()} table was recognized as {listed(lacking)}"
        if self._only_records:
            return ""
        foreign = []
        if not set(self.mapping.layers) - set(records.RECORD_LAYERS):
            foreign = [
                each.layer.name for key, each in self.matches.items() if key in MAIN_LAYERS and _is_foreign(each)
            ]
            foreign += [layer.name for layer in self._guess_layers(MAIN_LAYERS).values()]
        if foreign and (other := self._other_profile()):
            return f"{name} is in the {other.key} schema ({other.title}), not in {profile.key}"
        if foreign:
            return f"{name} is not in the {profile.key} schema: the field names in {listed(foreign)} differ"
        if not set(self.matches) - set(records.RECORD_LAYERS):
            return (
                f"No layer of {name} ({listed(layer.name for layer in self.layers)}) is one of the {profile.key} schema"
            )
        return ""

    def cure(self) -> str:
        key = self.profile.key
        mapping = f"a mapping file (--mapping), which `ng911qc inspect FILE --profile {key} --suggest-mapping` drafts"
        if self.changes:
            return "correct the mapping, or send the data as it was"
        if not self._only_records and not self.ties and (other := self._other_profile()):
            return f"convert it, check it with --profile {other.key}, or map its fields with {mapping}"
        return f"say which is which in the portal or with {mapping}"

    def suggestion(self, *, from_polygons: bool = False, also: Sequence[tuple[str, SourceLayer]] = ()) -> Mapping:
        """The given mapping where it still fits, and a draft for the rest. `also` has further sources for some keys."""
        chosen = {key: match.layer for key, match in self.matches.items()}
        chosen |= self._guess_layers(self.keys)
        for key, layer in also:
            if layer not in chosen.values():
                chosen[part_key(key, len(parts_among(key, chosen)) + 1)] = layer
        suggested = Mapping(seen=dict(self.mapping.seen), answers=self.mapping.answers or self.source.answers)
        for key in (
            part for each in self.profile.layers for part in parts_among(each, {*chosen, *self.mapping.layers})
        ):
            given = self.mapping.layers.get(key)
            if key in chosen:
                draft = draft_layer(self.profile, key, chosen[key], suggested.answers)
                add_samples(draft, questions(self.profile, key, chosen[key], suggested.answers))
                suggested.layers[key] = self._amended(key, chosen[key], given, draft) if given else draft
            elif given and not any(change.layer == key for change in self.changes):
                suggested.layers[key] = given
        if from_polygons:
            take_from_polygons(self.profile, suggested.layers, chosen, self.layers)
        suggested.remarks = self._further_sources(chosen)
        for key, zones, name in dissolvable(self.profile, self.layers):
            if key in self.keys and key not in suggested.layers and from_polygons:
                suggested.layers[key] = draft_dissolved(self.profile, key, zones, name, suggested.answers)
            elif key in self.keys and key not in suggested.layers:
                label = self.profile.layers[key].label
                suggested.remarks.append(
                    f"{label} could be dissolved from {zones.name} by {name}: add --from-polygons."
                )
        for key, layer in chosen.items():
            entry = suggested.layers[key]
            entry.remarks = remarks(as_mapped(self.profile.layers[layer_key(key)], layer, entry))
        unused = [layer.name for layer in self.layers if layer.features and layer not in chosen.values()]
        suggested.remarks += (
            [f"These layers did not match any layer of the standard, and were not checked: {listed(unused, 30)}."]
            if unused
            else []
        )
        return suggested

    def _further_sources(self, chosen: dict[str, SourceLayer]) -> list[str]:
        others = [each for each in self.layers if each not in chosen.values()]
        return [
            f"{layer.name} could be a further source of the {_label(self.profile, key)}: add --also {key}={layer.name}."
            for layer in others
            for key in guess_layers(self.profile, [each for each in MAIN_LAYERS if each in chosen], [layer])
        ]

    def _amended(self, key: str, layer: SourceLayer, given: LayerMapping, draft: LayerMapping) -> LayerMapping:
        spec, rules = self.profile.layers[layer_key(key)], {}
        kept = match_fields(spec, layer, given.fields).rules
        changed = {change.field for change in self.changes if change.layer == key}
        for each in spec.fields:
            old = given.fields.get(each.name)
            if each.name in changed and (each.key not in kept or (old and old.polygons)):
                rules[each.name] = self._renamed(old, layer) or draft.fields.get(each.name, Rule())
            elif old is not None and (not old or each.key in kept):
                rules[each.name] = old
            elif key in records.RECORD_LAYERS and each.key in kept:
                rules[each.name] = kept[each.key]
            elif each.name in draft.fields and (key not in self._given or "" in changed):
                rules[each.name] = draft.fields[each.name]
        amended = replace(given, layer=layer.name, fields=rules, doubts={})
        amended.leave_out = {name: values for name, values in given.leave_out.items() if layer.field(name)}
        amended.area = given.area if given.area and self._has_area(given.area) else None
        amended.dissolve = given.dissolve if layer.field(given.dissolve) else ""
        return amended

    def notes(self) -> list[str]:
        notes = []
        for key, match in self.matches.items():
            if key in records.RECORD_LAYERS and not self._only_records:
                notes.append(
                    f"The {_label(self.profile, key)} were taken from {match.layer.name} in {self.source.name}."
                )
            if key in records.RECORD_LAYERS and (absent := [each for each in records.USUAL if each not in match.rules]):
                names = listed(("ESN" if each == "esn" else each) for each in absent)
                notes.append(f"The {key.upper()} table has no column for {names}.")
        numbered = [
            match.layer.name
            for key, match in self.matches.items()
            if layer_key(key) in MAIN_LAYERS and any(rule.derive == "object_id" for rule in match.rules.values())
        ]
        if numbered:
            notes.append(
                f"The IDs of {listed(numbered)} are made from OBJECTIDs, which an export may change. The portal then "
                "knows a feature by its place and its values. A lasting ID is safer: map the NGUID from one."
            )
        used = {name for match in self.matches.values() for name in (match.layer.name, match.area and match.area.layer)}
        passed_over = [layer.name for layer in self.layers if layer.features and layer.name not in used]
        if passed_over and (self.source.layers is None or self._only_records) and self.source.layers != frozenset():
            what = "holds other sheets" if self._only_records else "holds other layers"
            if not self._only_records or all(layer.format == "excel" for layer in self.layers):
                notes.append(f"{self.source.name} {what}, which were not checked: {listed(passed_over, 12)}.")
        return notes

    def refuse_subscriber_names(self) -> None:
        for key, rule in self.matches["ali"].rules.items() if "ali" in self.matches else ():
            for name in rule.sources:
                if key != "tn" and names_subscriber(name):
                    raise CannotCheck(
                        f"The mapping reads the ALI column {name}, which may name subscribers or their numbers and "
                        "is never loaded; choose another column, or rename it if it holds neither."
                    )

    def _applies(self, key: str, entry: LayerMapping) -> bool:
        """One mapping serves the geodatabase and the tables sent with it, so a table need not be in this file."""
        if key not in records.RECORD_LAYERS or self._only_records or not entry.layer:
            return layer_key(key) in self.keys
        return key in self.keys and self._named(entry.layer) is not None

    def _named(self, name: str) -> SourceLayer | None:
        return next((layer for layer in self.layers if layer.name.casefold() == name.casefold()), None)

    def _unclaimed(self) -> list[SourceLayer]:
        """Zones that a layer is dissolved from may be a layer of the standard themselves."""
        own = (key for key in self.matches if not (key in self._given and self._given[key].dissolve))
        claimed = {self.matches[key].layer.name for key in own}
        return [layer for layer in self.layers if layer.name not in claimed]

    def _choose_layers(self) -> None:
        absent = {}
        for key, entry in self._given.items():
            if entry.layer and (layer := self._named(entry.layer)):
                self.matches[key] = match_fields(self.profile.layers[layer_key(key)], layer)
            elif entry.layer:
                absent[key] = entry.layer
        by_name = [key for key in self.keys if key not in self._given or self._given[key].layer is None]
        found, self.ties = find_layers(self.profile, by_name, self._unclaimed())
        self.matches |= found
        if self._only_records:
            self._take_lone_table()
        elif self.source.layers and self.source.layers <= set(REGION_LAYERS) and not self.matches:
            self._take_lone_boundary()
        for key, name in absent.items():
            # Boundaries are sent only when they change, and a table's name is its file's, which changes monthly.
            left_out = (
                bool(self.mapping.seen) and layer_key(key) not in MAIN_LAYERS and not self._guess_layers([key], True)
            )
            left_out &= key == layer_key(key) or layer_key(key) in absent  # Half of a layer is no layer.
            left_out &= not parts_among(key, self.matches)
            if key not in self.matches and not left_out and (self.source.layers is None or self.mapping.seen):
                self.changes.append(Change(key, "", f"The layer {name} is not in the file"))
        for key, entry in self._given.items():
            if key not in self.matches and entry.layer is None and entry.fields and key in MAIN_LAYERS:
                self.changes.append(Change(key, "", f'[{key}] needs layer = "..." to say which layer is meant'))
            if key in self.matches and layer_key(key) not in self.matches and layer_key(key) not in absent:
                self.changes.append(Change(key, "", f"[{key}] is a further source, and the layer has no first one"))

    def _take_lone_table(self) -> None:
        for key in self.keys:
            if key in self.matches or not self.layers or (len(self.keys) > 1 and self.matches):
                continue
            matches = [match_fields(self.profile.layers[key], layer) for layer in self._unclaimed()]
            tables = [match for match in matches if match.layer.geometry == "table"] or matches
            fitting = [match for match in tables if match.in_schema and match.layer.features]
            if len(fitting) > 1:
                self.ties[key] = [match.layer.name for match in fitting]
            if fitting or (len(self.keys) == 1 and tables):
                self.matches[key] = max(fitting or tables, key=lambda match: (len(match.rules), match.layer.features))

    def _take_lone_boundary(self) -> None:
        """A file sent as the region's boundaries, with one polygon layer of any name."""
        spec = self.profile.layers["provisioning" if "provisioning" in self.keys else "psap"]
        polygons = [layer for layer in self.layers if fits_geometry(spec, layer)]
        if len(polygons) == 1 and not find_layers(self.profile, ["police", "fire", "ems", "esz", "psap"], polygons)[0]:
            self.matches[spec.key] = match_fields(spec, polygons[0])

    def _guess_layers(self, keys: Sequence[str], even_if_given: bool = False) -> dict[str, SourceLayer]:
        changed = {change.layer for change in self.changes}
        open_keys = [
            key
            for key in keys
            if key in self.keys
            and key not in self.matches
            and (even_if_given or key in changed or key not in self._given)
        ]
        new = [layer for layer in self._unclaimed() if layer.name not in self.mapping.seen]
        guessed = guess_layers(self.profile, open_keys, new) if open_keys and new else {}
        # Roads or points that are gone may be back under a name from before, as after a file that was sent by mistake.
        if gone := [key for key in open_keys if key in changed and key in MAIN_LAYERS and key not in guessed]:
            guessed |= guess_layers(self.profile, gone, [each for each in self._unclaimed() if each not in new])
        for key in open_keys:
            # A layer with the very fields of one that is gone is that layer, renamed.
            old = self.mapping.seen.get(self._given[key].layer or "") if key in self._given else None
            same = [layer for layer in new if [each.name for each in layer.fields] == old]
            if len(same) == 1 and fits_geometry(self.profile.layers[key], same[0]):
                guessed[key] = same[0]
        return guessed

    def _notice_changed_selection(self, key: str, match: Match) -> None:
        uses = [(name, "chose the features to leave out") for name in match.leave_out]
        for name, use in uses + [(match.dissolve, "it was dissolved by")] * bool(match.dissolve):
            if not match.layer.field(name):
                self.changes.append(Change(key, "", f"{match.layer.name} has no field {name}, which {use}"))
        if match.area and not self._has_area(match.area):
            self.changes.append(
                Change(key, "", f"The file has no polygons for {match.layer.name}'s area, {match.area}")
            )

    def _notice_changed_fields(self, key: str, match: Match, entry: LayerMapping) -> None:
        layer = match.layer
        before = self.mapping.seen.get(entry.layer or layer.name)
        for name, rule in entry.fields.items():
            if gone := [source for source in rule.sources if not layer.field(source)]:
                self.changes.append(
                    Change(key, name, f"{layer.name} has no field {listed(gone)}, which supplied {name}")
                )
            if rule.polygons and not self._has_polygons(*rule.polygons):
                where = f"The file has no polygons {rule.polygons[0]} with a field {rule.polygons[1]}"
                self.changes.append(Change(key, name, f"{where}, which supplied {name}"))
        if before is None or before == [each.name for each in layer.fields]:
            return
        earlier = match_fields(match.spec, replace(layer, fields=tuple(map(SourceField, before))), entry.fields)
        guesses = guess_fields(match.spec, layer)
        for each in match.spec.fields:
            if each.key in match.rules or entry.fields.get(each.name):
                continue
            if each.key in earlier.rules:
                gone = list(earlier.rules[each.key].sources)
                self.changes.append(
                    Change(key, each.name, f"{layer.name} has no field {listed(gone)}, which supplied {each.name}")
                )
            elif each.key in guesses and (new := guesses[each.key].sources[0]) not in before:
                self.changes.append(
                    Change(key, each.name, f"{layer.name} has a new field {new}, which may be {each.name}")
                )

    def _has_area(self, area: Area) -> bool:
        """Only a survey tells which names the polygons have, and only if they are not too many."""
        layer = self._named(area.layer)
        field = layer.field(area.field) if layer and area.field else None
        has_all_names = field and field.filled is not None and len(field.samples) < POLYGON_NAMES
        lacks_name = field and has_all_names and tidy(area.value) not in map(tidy, field.samples)
        return self._has_polygons(area.layer, area.field) and not lacks_name

    def _has_polygons(self, name: str, field: str) -> bool:
        layer = next((each for each in self.layers if each.name == name and each.geometry == "polygon"), None)
        has_field = layer is not None and field in ("", *(each.name for each in layer.fields))
        return layer is not None and has_field and crs.identify(layer.crs) is not None

    def _notice_new_layers(self) -> None:
        if not self._confirmed or self._only_records:
            return
        changed = {change.layer for change in self.changes}
        new = {
            key: match.layer
            for key, match in self.matches.items()
            if key not in self._given and not match.in_schema and match.layer.name not in self.mapping.seen
        }
        declined = [key for key in self.keys if key not in self._given or self._given[key].layer == ""]
        for key, layer in (self._guess_layers(declined, True) | new).items():
            if key not in changed and key not in records.RECORD_LAYERS and layer.features:
                self.changes.append(
                    Change(key, "", f"The layer {layer.name} is new, and may be the {_label(self.profile, key)}")
                )

    def _renamed(self, old: Rule | None, layer: SourceLayer) -> Rule | None:
        """The old rule on the new field, where one field has taken the very place of another."""
        before, now = self.mapping.seen.get(layer.name, []), [each.name for each in layer.fields]
        if not old or old.polygons or len(before) != len(now):
            return None
        renames = {a: b for a, b in zip(before, now, strict=True) if a not in now and b not in before}
        sources = tuple(renames.get(name, name) for name in old.sources)
        return replace(old, sources=sources) if all(name in now for name in sources) else None

    def _lacking_columns(self, match: Match) -> list[str]:
        key = match.spec.key
        unknown = [name for name in match.unused if plain(name) not in ROLES and not names_subscriber(name)]
        wanted = [*records.ESSENTIAL[key], *(records.USUAL if unknown and key not in self._given else ())]
        return [each.name for each in match.spec.fields if each.key in wanted and each.key not in match.rules]

    def _other_profile(self) -> Profile | None:
        """The standard whose schema the roads and points follow, when it is another than the one asked for."""

        def fit(profile: Profile) -> float:
            found, _ = find_layers(profile, MAIN_LAYERS, self.layers)
            return min((match.coverage for match in found.values()), default=0)

        best = max(known_profiles(), key=fit)
        return best if best.key != self.profile.key and fit(best) >= 0.8 else None


def _in_a_sentence(change: Change) -> str:
    return re.sub("^The ", "the ", change.description)


def _is_foreign(match: Match) -> bool:
    if match.coverage >= 0.5 or not match.layer.features or not fits_geometry(match.spec, match.layer):
        return False
    if not match.in_schema:
        return True
    # Few fields, most of them the standard's: foreign only if the others hold what the checks cannot do without.
    guesses = guess_fields(match.spec, match.layer) if match.unused else {}
    return any(key in CORE_KEYS and rule.sources[0] in match.unused for key, rule in guesses.items())


def _label(profile: Profile, key: str) -> str:
    label = profile.layers[layer_key(key)].label
    return label if label[:2].isupper() else label[0].lower() + label[1:]

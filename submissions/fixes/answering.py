"""Answers the questions that are put to an open bench. It saves no edit: the request that asked does."""

import hashlib
import json
import uuid
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from django.db import transaction

from qc import fixes
from qc.engine import Run
from qc.fixes import edits
from qc.fixes.clashes import overlaps, overwrites
from qc.fixes.edits import Asked, EditedData, Planned, Refused, Suggestion, showing, tracing
from qc.fixes.model import FIRST_OWN_PIECE
from qc.fixes.outcome import Finding, Outcome, read_findings
from qc.intake import Source
from qc.scoring import SEVERITIES
from submissions.fixes.effects import Caused, still_caused
from submissions.fixes.models import CHOSEN, Edit, Fix, State
from submissions.fixes.tally import proposed_state
from submissions.uploads.models import Upload

Answer = dict[str, Any]

_MOST_DRAWN_BEFORE = 1000


@dataclass
class _Stored:
    """An edit as it is in the database."""

    pk: int
    key: str
    fix: fixes.Fix
    stands: bool
    is_offered: bool
    cures: list[str]
    causes: list[dict[str, Any]]
    tried_with: str


def state_of(upload: Upload) -> str:
    """Changes with any decision, and with any edit. An answer holds only for the state that it was given in."""
    own = list(Fix.objects.of(upload).edits().values_list("id", "state", "edit__tried_with"))
    return _hash([proposed_state(upload), own])


class Answerer:
    """For an upload whose own file is the source `source` of `run`. Close it when done."""

    def __init__(self, upload: Upload, run: Run, source: Source, schema: str = "") -> None:
        self.upload, self.as_sent = upload, EditedData(run, source)
        self._run, self._trials = run, fixes.Trials(run, source, schema)
        self._loaded: dict[tuple[int, str], fixes.Fix] = {}
        self._keys: dict[fixes.Fix, str] = {}
        self._proposed, self._proposed_state = self.as_sent, ""
        self._reaching: dict[Hashable, list[fixes.Fix]] = {}
        self._edits: list[_Stored] = []
        self._last: tuple[str, Planned, Answer] | None = None

    def close(self) -> None:
        self._trials.close()

    def warm_up(self) -> None:
        """Tries an edit of a point and one of a road, so that the first person to ask waits no longer than the next."""
        for layer in (
            each for each in ("ssap", "rcl") if each in self.as_sent.editable and self.as_sent.is_drawn(each)
        ):
            self.answer({"ask": "fields", "layer": layer})
            for (object_id,) in self._run.fetch("sql/any_feature.sql", layer=layer):
                asked = {"kind": "delete", "layer": layer, "object_ids": [object_id]}
                self.answer({"ask": "edit", "edit": asked, "to_save": True})

    def answer(self, asked: dict[str, Any]) -> Answer:
        state = self._refresh()
        data = self._proposed.with_edits([each.fix for each in self._edits if each.stands])
        try:
            match asked["ask"]:
                case "feature":
                    return showing.feature(data, asked["layer"], asked["object_id"])
                case "adjoining":
                    return {"roads": showing.adjoining(data, asked["object_id"])}
                case "near":
                    return {"features": showing.near(data, asked["place"], asked["feet"])}
                case "fields":
                    return {"fields": showing.fields(data, asked["layer"], object_id=asked.get("object_id", 0))}
                case _:
                    return self._try(data, asked["edit"], state, to_save=asked["to_save"])
        except Refused as refusal:
            return {"refused": str(refusal), "field": refusal.field}

    def recount_one(self) -> bool:
        """Tries again the first edit near which the fixes have changed. False if there is none."""
        self._refresh()
        standing = [each for each in self._edits if each.stands]
        # Those that are offered are tried as if the offers before them were taken.
        possible = [each for each in self._edits if each.stands or each.is_offered]
        for stored, among in [*((each, standing) for each in standing), *((each, possible) for each in possible)]:
            earlier = [each for each in among if each.pk < stored.pk]
            if (among is standing or not stored.stands) and self._tried_with(stored.fix, earlier) != stored.tried_with:
                self._store(stored, self._trial(stored.fix, stored.key, earlier))
                return True
        return False

    def next_piece(self) -> int:
        self._refresh()
        return FIRST_OWN_PIECE + sum(change.is_new for each in self._edits for change in each.fix.changes)

    def _try(self, data: EditedData, asked: dict[str, Any], state: str, *, to_save: bool) -> Answer:
        """Saving asks for what was just tried, which need not be tried twice."""
        question = _hash([state, asked])
        if not self._last or self._last[0] != question:
            key = str(uuid.uuid5(self.upload.pk, str(len(self._edits))))
            planned = edits.plan(data, _as_asked(asked), self.next_piece(), key)
            answer = self._trial(planned.fix, key, [each for each in self._edits if each.stands])
            self._last = question, planned, answer | self._about(data, planned) | {"key": key, "state": state}
        _, planned, answer = self._last
        return answer | {"traces": [each.as_json() for each in tracing.traces(data, planned)]} if to_save else answer

    def _about(self, data: EditedData, planned: Planned) -> Answer:
        fix, layer = planned.fix, planned.fix.changes[0].layer
        near = [each for each in data.fixes_for(layer, (each.object_id for each in fix.changes)) if each.rule != "safe"]
        near += data.edits
        before = [
            row
            for row, change in zip(planned.before, fix.changes, strict=True)
            if change.operation and not change.is_new
        ]
        added = next((row for row, change in zip(planned.after, fix.changes, strict=True) if change.is_new), None)
        return {
            "title": fix.evidence,
            "notes": planned.notes,
            "changes": [asdict(each) for each in fix.changes],
            "order": list(data.fields(layer, fix.changes[0].object_id).editable),
            "builds_on": [self._keys[each] for each in near if overlaps(each, fix)],
            "overwrites": {
                self._keys[each]: changes[0].label for each in near if (changes := overwrites(each, planned.as_asked))
            },
            "was_drawn": showing.drawn(data, before[:_MOST_DRAWN_BEFORE]),
            "fields": showing.fields(data, layer, added.own, added.object_id) if added else [],
        }

    def _trial(self, fix: fixes.Fix, key: str, earlier: Sequence[_Stored]) -> Answer:
        """What the edit does on top of the chosen fixes and of those edits."""
        data = self._proposed.with_edits([each.fix for each in earlier])
        outcome = self._trials.try_changes([fix], [*data.proposed, *data.edits])
        gone = [*outcome.gone, *outcome.replaced]
        return {
            "clears": len(gone),
            "cures": self._fingerprints(gone, earlier),
            "causes": [asdict(each) for each in _caused(outcome, key)],
            "drawn": _drawn(data.after(fix), fix),
            "tried_with": self._tried_with(fix, earlier),
        }

    def _fingerprints(self, gone: Sequence[Finding], earlier: Sequence[_Stored]) -> list[str]:
        """Tells which findings went in a trial: some that earlier edits caused, or some of the upload's own."""
        assert self._run.plan
        with self._run.borrow() as connection:
            ids = {each.object_id for each in gone if each.object_id is not None}
            as_sent = read_findings(self._run.plan, connection, object_ids=ids) if gone else []
        cured = {fingerprint for each in earlier for fingerprint in each.cures}
        standing: list[Finding | Caused] = [*still_caused((each.cures, each.causes) for each in earlier)]
        standing += [each for each in as_sent if each.fingerprint not in cured]
        by_feature: dict[Hashable, list[Finding | Caused]] = {}
        for each in standing:
            by_feature.setdefault((each.check_id, each.layer, each.object_id), []).append(each)
        found = []
        for each in gone:
            # What tells a feature's findings of one check apart may read otherwise in a part of the county.
            if alike := by_feature.get((each.check_id, each.layer, each.object_id)):
                same = next((other for other in alike if other.part == each.part), alike[0])
                alike.remove(same)
                found.append(same.fingerprint)
        return found

    def _tried_with(self, fix: fixes.Fix, earlier: Sequence[_Stored]) -> str:
        """A hash of the fixes and edits that could alter what this one does."""
        [own, *theirs] = self._trials.neighborhoods.of([fix, *(each.fix for each in earlier)])
        reach = own.reach
        proposed = {self._keys[each] for part in reach for each in self._reaching.get(part, ())}
        near = [each for each, its in zip(earlier, theirs, strict=True) if not reach.isdisjoint(its.reach)]
        return _hash([sorted(proposed), [(each.key, each.tried_with) for each in near]])

    @transaction.atomic
    def _store(self, stored: _Stored, trial: Answer) -> None:
        Fix.objects.filter(pk=stored.pk).update(cures=trial.pop("cures"))
        Edit.objects.filter(pk=stored.pk).update(**trial)

    def _refresh(self) -> str:
        """Reads the decisions and the edits as they now are. Returns their state, as it was before they were read."""
        state, of_proposed = state_of(self.upload), proposed_state(self.upload)
        if of_proposed != self._proposed_state:
            chosen = self._load(Fix.objects.of(self.upload).proposed().chosen().values_list("id", "edited"))
            self._proposed, self._proposed_state, self._reaching = self.as_sent.with_proposed(chosen), of_proposed, {}
            for fix, neighborhood in zip(chosen, self._trials.neighborhoods.of(chosen), strict=True):
                for part in neighborhood.reach:
                    self._reaching.setdefault(part, []).append(fix)
        columns = ("id", "key", "state", "edit__is_carried", "cures", "edit__causes", "edit__tried_with")
        rows = list(Fix.objects.of(self.upload).edits().values_list(*columns))
        self._edits = [
            _Stored(pk, str(key), fix, its in CHOSEN, is_carried and its == State.UNDECIDED, [*map(str, cures)], *trial)
            for (pk, key, its, is_carried, cures, *trial), fix in zip(
                rows, self._load((row[0], None) for row in rows), strict=True
            )
        ]
        return state

    def _load(self, wanted: Iterable[tuple[int, object]]) -> list[fixes.Fix]:
        """By each one's ID and the values that were typed for it. A fix is read once, and keeps its neighborhood."""
        names = [(pk, json.dumps(edited, sort_keys=True)) for pk, edited in wanted]
        lacking = {pk: edited for pk, edited in names if (pk, edited) not in self._loaded}
        for stored in self.upload.fixes.filter(pk__in=lacking).defer("shown").iterator(2000) if lacking else ():
            stored.edited = json.loads(lacking[stored.pk])
            fix = self._loaded[stored.pk, lacking[stored.pk]] = stored.as_decided()
            self._keys[fix] = str(stored.key)
        return [self._loaded[name] for name in names]


def _as_asked(asked: dict[str, Any]) -> Asked:
    suggestions = [Suggestion(**each) for each in asked.get("suggestions", ())]
    return replace(Asked(**asked), suggestions=suggestions)


def _caused(outcome: Outcome, key: str) -> list[Caused]:
    """The worst first."""
    come = [*outcome.come, *outcome.replacing]
    seen: Counter[Hashable] = Counter()
    caused = []
    for each in sorted(come, key=lambda each: (SEVERITIES.index(each.severity), str(each.fault))):
        seen[each.fault] += 1
        fingerprint = str(uuid.uuid5(uuid.UUID(key), repr((each.fault, seen[each.fault]))))
        caused.append(Caused(fingerprint, *each.fault, each.message, each.longitude, each.latitude))
    return caused


def _drawn(data: EditedData, fix: fixes.Fix) -> list[dict[str, Any]]:
    """`Edit.drawn`, from the data as the edit leaves it."""
    layer, ids = fix.changes[0].layer, [change.feature[1] for change in fix.changes]
    if layer not in ("rcl", "ssap"):
        return []
    rows = data.rows(layer, ids)
    deleted = [{"layer": layer, "object_id": each, "shape": None} for each in ids if each not in rows]
    return showing.drawn(data, [rows[each] for each in ids if each in rows]) + deleted


def _hash(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]

"""The one way in which a decision is made: lock, write the facts, follow them, note what changed, and tell people."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime

from django.db import transaction
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.log import record
from submissions.decisions import effects, rows
from submissions.decisions.effects import Aspect, Effect
from submissions.decisions.models import Decision
from submissions.decisions.parts import Draft, Part, parts_for
from submissions.decisions.rows import Rows
from submissions.decisions.subjects import Subject
from submissions.notices import tell_county

WayBack = Decision.WayBack


@contextmanager
def deciding(
    subject: Subject,
    user: User | None,
    kind: str,
    writes: Iterable[Rows] = (),
    now: datetime | None = None,
    way_back: WayBack = WayBack.STAFF,
) -> Iterator[Draft]:
    """The block tests its conditions, writes its facts and fills in the draft.

    `writes` must take in every row that it adds, changes or deletes, for those are what an undo puts back.
    """
    with transaction.atomic():
        subject.lock()
        draft, writes = Draft(subject, now or timezone.now()), list(writes)
        parts = parts_for(subject, draft.now)
        results = [each for part in parts for each in part.results()]
        aspects_before, facts_before, results_before = _aspects(parts), rows.snapshot(writes), rows.snapshot(results)
        yield draft
        if not draft.summary:
            return
        for part in parts:
            part.follow(draft)
        changed = effects.differences(aspects_before, _aspects(parts))
        months = {month.isoformat() for month in draft.months}
        if subject.agency:
            months |= {f"{effect['month']}-01" for effect in changed if effect["month"]}
        Decision.objects.create(
            region=subject.region,
            agency=subject.agency,
            topic=subject.topic,
            kind=kind,
            summary=draft.summary,
            link=draft.link,
            months=sorted(months),
            effects=changed,
            changed_facts=rows.changes(facts_before, rows.snapshot(writes)),
            changed_results=rows.changes(results_before, rows.snapshot(results)),
            way_back=way_back,
            made_by=user,
            made_at=draft.now,
            undoes=draft.undoes,
        )
        record(user, kind, subject.region, draft.summary, subject.agency, now=draft.now)
        _tell(draft, changed)


def _aspects(parts: list[Part]) -> list[Aspect]:
    return [aspect for part in parts for aspect in part.aspects()]


def _tell(draft: Draft, changed: list[Effect]) -> None:
    """Of a decision for the whole region, a county hears only if something changes for it."""
    if not draft.notice:
        return
    heading, text = draft.notice
    for agency in draft.subject.counties():
        lines = [effects.in_words(effect) for effect in changed if effect["agency"] in (agency.slug, None)]
        if lines or draft.subject.agency:
            body = "\n".join([text.strip(), "", "What this changes:", *lines]) if lines else text
            tell_county(agency, heading, body, link=draft.link, now=draft.now, topic=draft.mail_topic)

"""What the other apps add to every decision. They are above this app, so they are named here and not imported."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime

from django.utils.module_loading import import_string

from submissions.decisions.effects import Aspect
from submissions.decisions.models import Decision
from submissions.decisions.rows import Rows
from submissions.decisions.subjects import Subject

_IN_ORDER = (
    "submissions.calendar.part.CalendarPart",
    "submissions.grading.part.GradingPart",
    "submissions.reports.part.ReportsPart",
    "submissions.duties.part.DutiesPart",
    "submissions.releases.part.ReleasesPart",
)


@dataclass
class Draft:
    """A decision while it is being made. The code that makes it fills this in."""

    subject: Subject
    now: datetime
    summary: str = ""
    """For the audit log and the list of decisions. Left empty, it means that there was nothing to do."""
    link: str = ""
    months: set[date] = field(default_factory=set)
    """Those that it is about. They are judged again, even if they have closed."""
    notice: tuple[str, str] | None = None
    """The subject and the text of an email to the county. The effects are added to it."""
    mail_topic: str = "windows"
    undoes: Decision | None = None
    is_by_county: bool = False
    """Of an undoing: it is not by region staff."""


class Part:
    """It is made once the subject is locked, before the decision writes anything."""

    topics: tuple[str, ...] = ()
    """It has a part in the decisions on these topics, and on those below them."""

    def __init__(self, subject: Subject, now: datetime) -> None:
        self.subject = subject
        self.now = now

    def aspects(self) -> Iterable[Aspect]:
        """How things stand. It is asked before the decision and after it."""
        return ()

    def results(self) -> Iterable[Rows]:
        """The stored results that `follow` may change, and that cannot be worked out again from the facts."""
        return ()

    def follow(self, draft: Draft) -> None:
        """Brings what rests on the facts up to date, once the decision has written them."""


def parts_for(subject: Subject, now: datetime) -> list[Part]:
    return [part(subject, now) for part in map(import_string, _IN_ORDER) if subject.topic.startswith(part.topics)]

"""The duties' part in decisions for the whole region: which duties the counties owe."""

from collections.abc import Iterator

from portal.tenancy.models import Region
from submissions.decisions.effects import Aspect
from submissions.decisions.parts import Part
from submissions.decisions.subjects import DUTIES, SETTINGS
from submissions.duties.schedule import rules_of


class DutiesPart(Part):
    topics = (DUTIES, SETTINGS)

    def aspects(self) -> Iterator[Aspect]:
        if self.subject.agency:
            return
        for rule in rules_of(Region.objects.get(pk=self.subject.region.pk)).values():
            if not rule.ended_on:
                title = f"{rule} (due {rule.due})" if rule.pk else str(rule)
                yield Aspect("duty", None, "Duties", True, "Owed", item=title, absent="Not owed")

from submissions.fixes.models import FixQuerySet
from submissions.fixes.review import reached
from submissions.fixes.tally import Cause, Tally
from submissions.results.fix_first import Gain
from submissions.results.standings import standings
from submissions.results.verdicts import verdict
from submissions.uploads.models import Upload


def causes(upload: Upload) -> list[Cause]:
    return Tally(upload).causes()


def gains(upload: Upload, fixes: FixQuerySet) -> list[Gain]:
    before, after = standings(verdict(upload)), standings(reached(upload, fixes))
    return [Gain(each, after[key]) for key, each in before.items() if not each.missing]

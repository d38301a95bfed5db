from collections.abc import Mapping

from submissions.features.models import LayerVersion
from submissions.grading.gate import Harms, try_again
from submissions.grading.models import MonthlySubmission


def harms(submission: MonthlySubmission, before: Mapping[str, LayerVersion]) -> Harms:
    return try_again(submission, before)[0]


def added_up(submission: MonthlySubmission, before: Mapping[str, LayerVersion]) -> Harms:
    found = harms(submission, before)
    return {key: {"": its[""]} for key, its in found.items() if its.get("", "").startswith("counting")}

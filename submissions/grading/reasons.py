"""Says why a layer that meets the standard is held. Nothing reads these sentences back."""

from collections.abc import Mapping

from qc.scoring import asking_to_confirm, waiting_in_words
from submissions.grading.facts import Grade
from submissions.grading.models import LayerDecision, MonthlySubmission
from submissions.grading.states import HELD, LayerState
from submissions.uploads.models import Upload

RECHECKING = (
    "It must be checked again before it is accepted, "
    "because the region's rules or boundaries have changed since its trial."
)
DECLINED = "Region staff declined this boundary change before, so they must decide on it again."
UNDONE = (
    "It would undo a boundary change that region staff accepted. "
    "Make that change in your own data, or ask staff to accept this version."
)
WITHDRAWN = "Region staff withdrew this same version before. Correct it, or ask them to accept it."
_REPLACED = "Region staff replaced this same version with an earlier one before. Correct it, or ask them to accept it."


def why_held(submission: MonthlySubmission, grade: Grade) -> dict[str, str]:
    return {key: _why(submission, key, state, grade.waits_for) for key, state in grade.states.items() if state in HELD}


def what_came_back(submission: MonthlySubmission) -> dict[str, LayerDecision]:
    """By layer, the latest decision that set aside what the submission brings back."""
    ids = [pk for pk, is_back in submission.came_back.items() if is_back]
    return {each.version.layer: each for each in LayerDecision.objects.filter(pk__in=ids).select_related("version")}


def _why(submission: MonthlySubmission, key: str, state: LayerState, waits_for: Mapping[str, str]) -> str:
    match state:
        case LayerState.AWAITS_CHECK:
            return RECHECKING
        case LayerState.CAME_BACK:
            return _why_set_aside(what_came_back(submission)[key])
        case LayerState.HARMFUL:
            return f"Against the data in use when it was submitted, {submission.harms[key]['']}"
        case LayerState.UNCONFIRMED:
            return asking_to_confirm(submission.held[key])
    return waiting_in_words(waits_for[key], submission.harms[key][waits_for[key]], submission.upload.profile)


def _why_set_aside(decision: LayerDecision) -> str:
    if decision.kind == LayerDecision.Kind.REPLACED:
        return _REPLACED if decision.instead and decision.instead.upload.kind == Upload.Kind.DATA else UNDONE
    return DECLINED if decision.kind == LayerDecision.Kind.DECLINED else WITHDRAWN

"""The mapping pages stored a question's draft after each step."""

from submissions.mappings.models import Question
from submissions.mappings.worksheet import Worksheet


def keep_draft(question: Question, sheet: Worksheet) -> None:
    Question.objects.filter(pk=question.pk).update(draft=sheet.text)

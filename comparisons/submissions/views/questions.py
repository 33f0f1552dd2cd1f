"""The step between a file and its numbers: problems, questions and the mapping of columns."""

from collections.abc import Callable, Sequence
from typing import Any

from django.http import HttpRequest

from comparisons.errors import Refused
from comparisons.pages.asking import Asking
from comparisons.submissions.forms import MappingForm
from comparisons.submissions.views.frame import pressed
from comparisons.tables import Column, Table, Unsettled
from comparisons.tables.questions import Answers


def settle(
    request: HttpRequest,
    refusal: Refused | None,
    table: Table,
    columns: Sequence[Column],
    answers: Answers,
    save: Callable[[Answers], object],
) -> dict[str, Any] | None:
    """The context of `submissions/questions.html`, or None once new answers have been saved."""
    unsettled = refusal if isinstance(refusal, Unsettled) else None
    asking = Asking(request.POST, unsettled.questions if unsettled else ())
    mapping = MappingForm(table, columns, pressed(request, "map"))
    if pressed(request, "answer"):
        asked = {question.key for question in asking.questions}
        save({**answers, **{key: text for key, text in asking.given.items() if key in asked}})
    elif mapping.is_valid():
        # Answers about the old columns' numbers do not hold for the new ones.
        kept = {key: answers[key] for key in ("sheet", "certificate") if key in answers}
        save(kept | mapping.answers())
    elif pressed(request, "afresh"):
        save({})
    else:
        return {
            "faults": unsettled.faults if unsettled else refusal.problems if refusal else (),
            "asking": asking,
            "mapping": mapping,
            "has_answers": bool(answers),
        }
    return None

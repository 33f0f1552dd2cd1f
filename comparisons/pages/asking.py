"""The table reader's questions on a page. `forms/questions.html` shows an `Asking`."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager

from django.http import QueryDict

from comparisons.errors import Refused
from comparisons.tables import Question, Unsettled


class Asking:
    """`about` carries the answers in the form. A page that stores them reads `given` instead."""

    def __init__(self, data: QueryDict, questions: tuple[Question, ...] = ()) -> None:
        self.data = data
        self.digest = ""
        self.answers: dict[str, str] = {}
        self.questions = questions

    @contextmanager
    def about(self, table: object) -> Iterator[dict[str, str]]:
        """Gives the answers so far, and catches questions. Those about another table are void."""
        self.digest = hashlib.sha256(repr(table).encode()).hexdigest()
        if self.data.get("asked-about") == self.digest and "ask-again" not in self.data:
            self.answers = self.given
        try:
            yield self.answers
        except Unsettled as unsettled:
            self.questions = unsettled.questions
            if unsettled.faults:
                raise Refused(*unsettled.faults) from None

    @property
    def given(self) -> dict[str, str]:
        return {
            key.removeprefix("answer-"): str(answer)
            for key, answer in self.data.items()
            if key.startswith("answer-") and str(answer).strip()
        }

    @property
    def settled(self) -> list[tuple[str, str]]:
        asked = {question.key for question in self.questions}
        return [(key, answer) for key, answer in self.answers.items() if key not in asked]

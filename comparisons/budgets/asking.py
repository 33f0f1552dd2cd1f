"""The table reader's questions, carried through a form until all are answered."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager

from django.http import QueryDict

from comparisons.errors import Refused
from comparisons.tables import Question, Unsettled


class Asking:
    def __init__(self, data: QueryDict) -> None:
        self.data = data
        self.digest = ""
        self.answers: dict[str, str] = {}
        self.questions: tuple[Question, ...] = ()

    @contextmanager
    def about(self, table: object) -> Iterator[dict[str, str]]:
        """Gives the answers so far, and catches questions. Those about another table are void."""
        self.digest = hashlib.sha256(repr(table).encode()).hexdigest()
        if self.data.get("asked-about") == self.digest and "ask-again" not in self.data:
            self.answers = {
                key.removeprefix("answer-"): str(self.data[key])
                for key in self.data
                if key.startswith("answer-")
            }
        try:
            yield self.answers
        except Unsettled as unsettled:
            self.questions = unsettled.questions
            if unsettled.faults:
                raise Refused(*unsettled.faults) from None

    @property
    def settled(self) -> list[tuple[str, str]]:
        asked = {question.key for question in self.questions}
        return [(key, answer) for key, answer in self.answers.items() if key not in asked]

"""What the reader cannot settle from the file, and has to ask."""

from collections.abc import Mapping
from dataclasses import dataclass

from comparisons.errors import Problem, Refused
from comparisons.tables import limits

Answers = Mapping[str, str]


@dataclass(frozen=True)
class Question:
    """`options` are pairs of answer and label. Without options the answer is a number."""

    key: str
    text: str
    options: tuple[tuple[str, str], ...] = ()
    place: str = ""


class Unsettled(Refused):
    """The file leaves doubt. Read it again with `answers={question.key: answer}`.

    `problems` holds the faults and the questions; `faults` only what no answer can mend.
    """

    def __init__(self, questions: list[Question], faults: list[Problem]) -> None:
        self.questions = tuple(questions)
        self.faults = tuple(faults)
        super().__init__(*faults, *(Problem(asked.text, asked.place) for asked in questions))


class Inquiry:
    """Gathers the faults, questions and notes of one reading, to give them all at once."""

    def __init__(self, answers: Answers | None = None) -> None:
        self.answers = answers or {}
        self.faults: list[Problem] = []
        self.open: dict[str, Question] = {}
        self.notes: dict[str, None] = {}

    def fault(self, message: str, place: str = "") -> None:
        self.faults.append(Problem(message, place))

    def note(self, text: str) -> None:
        if len(self.notes) < limits.PROBLEMS_SHOWN:
            self.notes[text] = None

    def ask(self, key: str, text: str, options: Mapping[str, str], place: str = "") -> str | None:
        """The user's answer, or None while the question is open."""
        answer = self.answers.get(key, "")
        if answer and (answer in options or not options):
            return answer
        if key not in self.open:
            self.open[key] = Question(key, text, tuple(options.items()), place)
        return None

    def close(self) -> None:
        """Stop here if anything is wrong or open."""
        faults = list(dict.fromkeys(self.faults))
        if (more := len(faults) - limits.PROBLEMS_SHOWN) > 0:
            faults[limits.PROBLEMS_SHOWN :] = [Problem(f"There are {more} more problems.")]
        if self.open:
            raise Unsettled(list(self.open.values()), faults)
        if faults:
            raise Refused(*faults)


def quoted(text: str) -> str:
    return f"“{text if len(text) <= 60 else text[:57] + '…'}”"

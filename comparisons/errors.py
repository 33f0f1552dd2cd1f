"""The two ways in which a service says no. No Django here: file readers raise these too."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong with an input.

    `place` says where in a file ("row 4, column U"); `field` names a form field or argument.
    """

    message: str
    place: str = ""
    field: str = ""

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class Refused(Exception):
    """Bad input, or a step that is not possible now. Nothing was stored."""

    def __init__(self, *problems: Problem | str, field: str = "") -> None:
        self.problems = tuple(
            Problem(problem, field=field) if isinstance(problem, str) else problem
            for problem in problems
        )
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refuse(problems: Sequence[Problem]) -> None:
    """Raise them all at once, if there are any."""
    if problems:
        raise Refused(*problems)


class Hidden(Exception):
    """Missing, or not for this person. The two must look the same from outside."""

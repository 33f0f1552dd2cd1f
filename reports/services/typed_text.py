"""What people type, checked so that all its problems are told at once."""

from comparisons.errors import Problem, Refused
from reports.document.text import printable

LONGEST_REMARK = 10_000
LONGEST_SECTION = 100_000


class Typed:
    def __init__(self) -> None:
        self.problems: list[Problem] = []

    def text(self, field: str, typed: str, *, most: int = LONGEST_REMARK, needed: str = "") -> str:
        """`needed` is what to say if it is empty."""
        text = printable("\n".join(typed.splitlines())).strip()
        if needed and not text:
            self.refuse(field, needed)
        if len(text) > most:
            self.refuse(field, f"This has {len(text)} characters. At most {most} fit.")
        return text

    def line(self, field: str, typed: str, *, most: int, needed: str = "") -> str:
        return self.text(field, " ".join(typed.split()), most=most, needed=needed)

    def refuse(self, field: str, message: str) -> None:
        self.problems.append(Problem(message, field=field))

    def check(self) -> None:
        if self.problems:
            raise Refused(*self.problems)

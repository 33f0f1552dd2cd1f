"""What people type, checked so that all its problems are told at once."""

from uuid import UUID

from comparisons.checks import Checks
from comparisons.models import Comparison
from comparisons.phrases import printable
from comparisons.sight import other_labs_named

LONGEST_REMARK = 10_000


class Typed(Checks):
    def text(self, field: str, typed: str, *, most: int = LONGEST_REMARK, needed: str = "") -> str:
        """`needed` is what to say if it is empty."""
        text = printable("\n".join(typed.splitlines())).strip()
        if needed and not text:
            self.fault(needed, field)
        if len(text) > most:
            self.fault(f"This has {len(text)} characters. The limit is {most}.", field)
        return text

    def for_one_lab(self, field: str, text: str, comparison: Comparison, lab: UUID | None) -> None:
        """Under codes, what staff write to `lab` must not name another."""
        if found := ", ".join(other_labs_named(comparison, lab, text)):
            self.fault(
                f"This names {found}. In a proficiency test, one lab must not learn anything about "
                "another by name. Write it without names.",
                field,
            )

    def line(self, field: str, typed: str, *, most: int, needed: str = "") -> str:
        return self.text(field, " ".join(typed.split()), most=most, needed=needed)

"""What people type, checked so that all its problems are told at once."""

from comparisons.checks import Checks
from comparisons.phrases import printable

LONGEST_REMARK = 10_000
LONGEST_SECTION = 100_000


class Typed(Checks):
    def text(self, field: str, typed: str, *, most: int = LONGEST_REMARK, needed: str = "") -> str:
        """`needed` is what to say if it is empty."""
        text = printable("\n".join(typed.splitlines())).strip()
        if needed and not text:
            self.fault(needed, field)
        if len(text) > most:
            self.fault(f"This has {len(text)} characters. At most {most} fit.", field)
        return text

    def line(self, field: str, typed: str, *, most: int, needed: str = "") -> str:
        return self.text(field, " ".join(typed.split()), most=most, needed=needed)

"""Decimal commas in a formula that a person types."""

import re

from comparisons.formulas.functions import FUNCTIONS
from comparisons.formulas.syntax import MAX_LENGTH, FormulaError

_PARTS = re.compile(
    r"(?P<name>\w*) *[(\[]|[)\]]|(?<![\w.,])(?P<whole>[0-9]+),(?P<rest>[0-9]+)(?![\d.,])"
)


def with_decimal_points(text: str) -> str:
    """Turns 0,5 into 0.5, except where the comma could also separate a function's arguments."""
    several: list[bool] = []  # For each open bracket, whether it can hold several arguments.

    def changed(part: re.Match[str]) -> str:
        if part["name"] is not None:
            function = FUNCTIONS.get(part["name"].lower())
            several.append(part[0].endswith("[") or (function is not None and function.most > 1))
        elif part["whole"] is None:
            del several[-1:]
        elif not any(several[-1:]):
            whole, rest = part["whole"], part["rest"]
            if re.fullmatch(r"[1-9]\d{0,2},\d{3}", part[0]):
                message = f"“{part[0]}” can be read in two ways. Type {whole}.{rest} or "
                raise FormulaError(f"{message}{whole}{rest}.", part.start() + 1)
            return f"{whole}.{rest}"
        return part[0]

    # The parser refuses a longer text, and says why.
    return _PARTS.sub(changed, text) if len(text) <= MAX_LENGTH else text

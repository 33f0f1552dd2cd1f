"""Results that are only a limit: "<0.5", ">200", "<LOQ" and "not detected"."""

import re
import unicodedata
from typing import Literal

_SIGN = re.compile(r"(<=?|>=?|[≤≥⩽⩾]|less than|below|greater than|more than|above) ?(.+)", re.I)
_ABOVE = (">", "≥", "⩾", "g", "m", "a")
_LIMIT = (
    r"(?:the )?(?:[LU]?L\.?O\.?[DQR]\.?|[MI]?[DQR]L|L[DQ]|BG|NG|NWG|(?:\w+ )?limit(?: of \w+)?)"
)
_NAMED = re.compile(rf"{_LIMIT}(?: ?(?:\((.+)\)|[=:] ?(.+)))?", re.IGNORECASE)
_WORDS = {"not detected", "not detectable", "not quantified", "not quantifiable", "undetected"}
_WORDS |= {"non-detect", "nd", "bdl", "bql", "bloq", "n.n.", "nicht nachweisbar", "non détecté"}


def censoring(text: str) -> tuple[Literal["<", ">"], str] | None:
    """The side, "<" or ">", and the text of the limit, which is empty if none is given."""
    sign, rest = unicodedata.normalize("NFKC", text[:1]), text[1:]
    if text.casefold() in _WORDS:
        return "<", ""
    if not (found := _SIGN.fullmatch(sign + rest)):
        return None
    side: Literal["<", ">"] = ">" if found[1].lower().startswith(_ABOVE) else "<"
    named = _NAMED.fullmatch(found[2])
    return side, (named[1] or named[2] or "") if named else found[2]

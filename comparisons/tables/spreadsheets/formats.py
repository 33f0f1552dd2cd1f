"""What a number shows besides its digits: from Excel's format code, or from the shown text."""

import operator
import re
from collections.abc import Container
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple


class Look(NamedTuple):
    """The cell shows `before`, the stored number times 10^`power`, and `after`."""

    places: int = 0
    power: int = 0
    before: str = ""
    after: str = ""
    scientific: bool = False  # `places` then count from the first digit
    faithful: bool = True  # False if it shows nothing, only words, or another number


_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^]]*]|general|e[+-][0#]+|.', re.I | re.S)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?\d*\.?\d+(?:e[+-]?\d+)?)]", re.I)
_TESTS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, "<>": operator.ne}
_TESTS |= {">": operator.gt, ">=": operator.ge}
_DIGITS = ("0", "#", "?", "general", "@")
_SHOWN = re.compile(r"(\D*?)([.,]?\d(?:[\d.,'’]|\s(?=\d))*)(?:[eE]([+-]?\d{1,3}))?(.*)", re.S)
_FRACTION = re.compile(r"-?\s*(\d+\s+)?\d+\s*/\s*\d+\s*")
_MINUS = re.compile("[-−–]")


def look_of_code(code: str, value: float) -> Look:
    """A code has a section for positive numbers, negative ones and zero, or for each condition."""
    sections = _sections(code)
    usual = [(">" if len(sections) > 2 else ">=", 0.0), ("<", 0.0), None]
    for index, (condition, look, coloured) in enumerate(sections):
        test = condition or (usual[index] if index < len(sections) - 1 else None)
        if test is None or _TESTS[test[0]](value, test[1]):
            # Only a section that is just for negative numbers has to write their sign itself.
            own_sign = index == 1 and not any(each[0] for each in sections)
            return _signed(look, value < 0, implied=value < 0 and (coloured or not own_sign))
    return Look()


@lru_cache(maxsize=256)
def _sections(code: str) -> list[tuple[tuple[str, float] | None, Look, bool]]:
    """Each with its condition, its look and whether it has a colour."""
    sections = _split(code)
    if len(sections) > 1 and "@" in sections[-1]:  # for text
        sections.pop()
    found = []
    for tokens in sections[:3]:
        test = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
        coloured = any(token[0] == "[" and token[1:2].isalpha() for token in tokens)
        found.append(((test[1], float(test[2])) if test else None, _look(tokens), coloured))
    return found


def _split(code: str) -> list[list[str]]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code or "General"):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


@lru_cache(maxsize=256)
def after_text(code: str) -> str:
    """What a format such as `@" mg"` shows after a cell's text."""
    tokens = _split(code)[-1]
    return _written(tokens[tokens.index("@") + 1 :]) if "@" in tokens else ""


def _look(tokens: list[str]) -> Look:
    is_exponent = [token.lower().startswith(("e+", "e-")) for token in tokens]
    digits = [n for n, token in enumerate(tokens) if token.lower() in _DIGITS or is_exponent[n]]
    if not digits or ({tokens[n] for n in digits} == {"?"} and "/" not in tokens):
        return Look(before=_written(tokens), faithful=False)
    first, end = digits[0], digits[-1] + 1
    first -= tokens[first - 1 : first] == ["."]
    while tokens[end : end + 1] in ([","], ["."]):
        end += 1
    body = tokens[first:end]
    bare = "".join(token for token in body if token in ("0", "#", "?", ".", ","))
    thousands = len(re.findall(r",(?=,*(?:\.|$))", bare))
    between = _written([t for n, t in enumerate(body, first) if n not in digits and t not in ".,"])
    decimals = re.search(r"\.(0+)", bare)
    return Look(
        places=len(decimals[1]) if decimals else 0,
        power=2 * tokens.count("%") - 3 * thousands,
        before=_written(tokens[:first]),
        after=_written(tokens[end:]),
        scientific=any(is_exponent),
        faithful=bool(re.fullmatch(r"[\s'’]*(/.*)?", between)),
    )


def _written(tokens: list[str]) -> str:
    """The text that these parts of a code put into the cell."""
    parts = []
    for token in tokens:
        if token[0] in '"\\':
            parts.append(token[1:].removesuffix('"') if token[0] == '"' else token[1:])
        elif token.startswith("[$"):  # a currency, which some use for a unit
            parts.append(token[2:-1].partition("-")[0])
        elif token[0] not in "[_*?":
            parts.append(token)
    return "".join(parts).strip()


def look_of_text(shown: str, value: float, scaled: Container[tuple[int, str]] = ()) -> Look:
    """The shown digits must be the stored number rounded, in whatever language they are set.

    For a stored 1500, "1.500 kg" has a thousands separator, unless its decimals and its unit are
    among the `scaled` ones.
    """
    if _FRACTION.fullmatch(shown):
        return Look()
    found = _SHOWN.fullmatch(shown)
    if found:
        before, body, exponent, after = found.groups("")
        whole = Decimal(re.sub(r"\D", "", body))
        last = re.search(r"[.,]([^.,]*)$", body)
        decimals = len(re.sub(r"\D", "", last[1])) if last else 0
        size = abs(Decimal(repr(value)))
        powers = (-3, -6, -9, 0) if (decimals, after.strip()) in scaled else (0, -3, -6, -9)
        for power in (2, 0) if "%" in before + after else powers:
            for places in (decimals - int(exponent or 0), -int(exponent or 0)):
                stored = size.scaleb(power + places)
                fits = abs(stored - whole) <= Decimal("0.501") + stored.scaleb(-14)
                if fits and (whole or power >= 0 or powers[0]):
                    look = Look(max(0, min(30, places)), power, before.strip(), after.strip())
                    return _signed(look, value < 0, implied=value < 0 and not whole)
    return Look(before=shown, faithful=False)


def _signed(look: Look, negative: bool, *, implied: bool) -> Look:
    """Without the sign, which the stored number has. Brackets may stand for a minus."""
    if not look.faithful:
        return look
    before, after = look.before, look.after
    bracketed = before.startswith("(") and ")" in after
    if bracketed:
        before, after = before[1:], "".join(after.rsplit(")", 1)).strip()
    minus = bool(_MINUS.fullmatch(before[-1:]) or _MINUS.fullmatch(after))
    if minus:
        before, after = before.rstrip("-−–"), after.strip("-−–")
    if negative and not (minus or bracketed or implied):
        return look._replace(faithful=False, before="no minus sign")
    if minus and not negative and look.before[:-1] not in ("+/", "+"):
        return look
    return look._replace(before=re.sub(r"^(?:.*=)? ?(?:±|\+/?)?$", "", before), after=after)

"""Numbers as people type them, turned into decimal text with every digit kept."""

import re
from dataclasses import dataclass
from decimal import Context, Decimal
from functools import lru_cache
from typing import Literal

from comparisons.errors import Refused
from comparisons.tables import units
from comparisons.tables.questions import quoted

DIGITS = 40
EXPONENT = 100
EXACT = Context(prec=4 * EXPONENT)

_SKIPS = {"na", "n/a", "n.a.", "n.a", "n/m", "n.m.", "n.d.", "nan", "null", "none", "k.a.", "/"}
_SKIPS |= {"not measured", "not applicable", "not available", "not reported", "skipped", "\\n"}
# Not NFKC, which would turn 10² into 102.
_PLAIN = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_PLAIN |= dict.fromkeys(map(ord, "−‐‑‒–—﹣"), ord("-")) | {ord("’"): ord("'"), 0x66B: ord(".")}
_PLAIN |= {zero + digit: ord("0") + digit for zero in (0x660, 0x6F0) for digit in range(10)}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_BODY = r"(?:[0-9]|[.,][0-9])(?:[0-9.,']|\ (?=[0-9]))*"
_POWER = r"[eEdD][+-]?[0-9]+|\ ?[x×*·⋅]\ ?10(?:(?:\^|\*\*)[+-]?[0-9]+|[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
_NUMBER = re.compile(
    rf"""(?P<sign>[+-]?)\ ?(?P<body>{_BODY})
    (?:\ ?\((?P<bracket>[0-9]+(?:[.,][0-9]+)?)\))?
    (?P<power>{_POWER})?
    (?:\ ?(?:±|\+/?-)\ ?(?P<spread>{_BODY}(?:{_POWER})?))?
    \ ?(?P<unit>[^0-9.,+-].*)?""",
    re.VERBOSE,
)
_WHOLE = re.compile(r"[0-9]*|[1-9][0-9]{0,2}([ .,'])[0-9]{3}(?:\1[0-9]{3})*")
_FRACTION = re.compile(r"[0-9]*|(?:[0-9]{3} )+[0-9]{1,4}")
_USUAL = re.compile(r"-?((?:0|[1-9][0-9]*)(?:([.,])[0-9]+)?)")
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


@dataclass(frozen=True, slots=True)
class Censored:
    side: Literal["<", ">"]
    typed: str
    has_limit: bool


@dataclass(frozen=True, slots=True)
class Typed:
    """A number whose mark, if `in_doubt`, is taken as decimal in `text`."""

    text: str
    unit: str = ""
    mark: str = ""
    group: str = ""
    in_doubt: bool = False
    bracket: str = ""  # 0.0015 for 1.0023(15)
    spread: str = ""  # 0.0015 for 1.0023 ± 0.0015
    censored: "Censored | None" = None  # `text` is then the limit, or "0" if there is none


def is_skip(text: str) -> bool:
    """Blank, a dash or "n/a": the lab has no figure here."""
    return text.casefold() in _SKIPS or not text.translate(_PLAIN).strip("-―")


@lru_cache(maxsize=4096)
def scan(text: str) -> Typed | None:
    """What `text` says as a number, or None if it is not one. The unit is not checked."""
    if len(text) > 4 * DIGITS:
        return None
    if usual := _USUAL.fullmatch(text):  # nearly every cell, so it is worth a short cut
        in_doubt = bool(_EITHER.fullmatch(usual[1]))
        return Typed(text.replace(",", "."), mark=usual[2] or "", in_doubt=in_doubt)
    plain = re.sub(r"^'|^=\"(.*)\"$", r"\1", text.translate(_PLAIN))
    found = _NUMBER.fullmatch(plain)
    if not found:
        return None
    body = found["body"]
    last = max(body.rfind("."), body.rfind(","))
    mark = body[last] if last >= 0 and body.count(body[last]) == 1 else ""
    whole, fraction = (body[:last], body[last + 1 :]) if mark else (body, "")
    grouped = _WHOLE.fullmatch(whole)
    if not grouped or not _FRACTION.fullmatch(fraction):
        return None
    fraction = fraction.replace(" ", "")
    power = re.sub(r"^ ?[x×*·⋅] ?10[\^*]*|^[eEdD]", "", found["power"] or "").translate(_RAISED)
    exponent = f"e{int(power)}" if power else ""
    digits = (re.sub(r"\D", "", whole).lstrip("0") or "0") + (f".{fraction}" if fraction else "")
    bracket = (found["bracket"] or "").replace(",", ".")
    if bracket:
        bracket = (bracket if "." in bracket else shifted(bracket, -len(fraction))) + exponent
    spread = scan(found["spread"]) if found["spread"] else Typed("")
    # In "1.2e-3 ± 0.1" and "1.2 ± 0.1e-3" nobody can tell whom the exponent belongs to.
    if spread is None or (spread.text and bool(exponent) != ("e" in spread.text)):
        return None
    if spread.in_doubt and spread.mark != mark:
        return None
    settled = exponent or (spread.mark == mark and not spread.in_doubt)
    return Typed(
        text=found["sign"].strip("+") + digits + exponent,
        unit=(found["unit"] or "").strip(),
        mark=mark if fraction else "",
        group=grouped[1] or "",
        in_doubt=bool(_EITHER.fullmatch(body)) and not settled,
        bracket=bracket,
        spread=spread.text,
    )


def in_range(text: str) -> bool:
    """Whether the square of this number still fits a float."""
    digits, _, power = text.partition("e")
    if len(digits) > EXPONENT + DIGITS or len(power) > 4:
        return False
    number = Decimal(text)
    return abs(number.adjusted()) <= EXPONENT


def shifted(text: str, places: int) -> str:
    """`text` times a power of ten, exactly."""
    if not places:
        return text
    digits, _, power = text.partition("e")
    if power:
        return f"{digits}e{int(power) + places}"
    return f"{EXACT.scaleb(Decimal(text), places):f}"


def negated(text: str) -> str:
    return text[1:] if text.startswith("-") else f"-{text}" if Decimal(text) else text


def read_number(text: str, *, unit: str = "", field: str = "") -> str:
    """One number from a form field, as decimal text. It may be followed by `unit`."""
    text = " ".join(text.split())
    number = scan(text)
    if not number or number.bracket or number.spread:
        raise Refused(f"{quoted(text)} is not a number.", field=field)
    if number.unit and units.shift(number.unit, unit) != 0:
        hint = f"give it in {unit}" if unit else "type the number alone"
        raise Refused(f"{quoted(text)} is not a plain number: {hint}.", field=field)
    if number.in_doubt and number.mark == ",":
        raise Refused(
            f"{quoted(text)} can be read in two ways. "
            f"Type {number.text} or {number.text.replace('.', '')}.",
            field=field,
        )
    if not in_range(number.text):
        raise Refused(f"{quoted(text)} is too large or too small to compute with.", field=field)
    return number.text


def point_key(point: str) -> str:
    """Equal for two spellings of one point: "0.5" and "0,50", or "Air 10" and "air  10"."""
    number = scan(point)
    if number and not (number.unit or number.bracket or number.spread) and in_range(number.text):
        return f"{EXACT.normalize(EXACT.plus(Decimal(number.text))):f}"
    if ", " in point:  # several coordinates
        return ", ".join(map(point_key, point.split(", ")))
    return " ".join(point.casefold().split())

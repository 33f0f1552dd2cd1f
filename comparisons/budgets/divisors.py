"""A row's distribution, and the divisor that makes its figure a standard one. No Django here."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass

from comparisons.budgets.columns import DISTRIBUTION_OF
from comparisons.errors import Problem, Refused
from comparisons.tables import Row, read_number
from comparisons.tables.headings import squeezed
from comparisons.tables.questions import Inquiry, quoted

_ROOT = re.compile(r"([\d.,]*?) ?[*·×]? ?(?:√|sqrt|root) ?\(?([\d.,]+)\)?", re.IGNORECASE)
_NUMBER = r"\d+(?:[.,]\d+)?"
_STATED = re.compile(
    rf"(?<![\w.,])k ?[=≈]? ?({_NUMBER})(?![\w√])|(?<![\w.,])({_NUMBER}) ?(?:σ|sigma)"
    rf"|(?<![\d/])(?:(?<!\w)k ?= ?|/ ?)?(\d?(?:√|sqrt) ?(?:\({_NUMBER}\)|{_NUMBER}))",
    re.IGNORECASE,
)
_LEVEL = re.compile(rf"(?:p ?= ?)?{_NUMBER} ?%", re.IGNORECASE)
_WORD = re.compile(r"[^\W_]+")
_DISTRIBUTION = re.compile("distribu(?:tion|cion)|verteilung|^loi$")
_HALF_WIDTH_DIVISORS = {"rectangular": "√3", "triangular": "√6", "U-shaped": "√2"}
_HALF_WIDTHS = ("halfwidth", "semirange", "limit", "limits")


@dataclass(frozen=True)
class Distribution:
    """In "normal (k = 2, certificate)", the `divisor` is 2 and the `rest` is "certificate"."""

    name: str
    divisor: str = ""
    rest: str = ""


def distribution_of(row: Row, inquiry: Inquiry) -> Distribution:
    """The cell names exactly one distribution. Its other words qualify the row's figure."""
    text = row["distribution"]
    stated = {"".join(parts) for parts in _STATED.findall(text)}
    unstated = _STATED.sub(" ", text)
    words = _WORD.findall(_LEVEL.sub(" ", unstated) if stated else unstated)
    words = [word for each in words if (word := _DISTRIBUTION.sub("", squeezed(each)))]
    # The longest name at the start, as in "U-shaped". Elsewhere, a single letter is no name.
    first = max((n for n in (1, 2, 3) if "".join(words[:n]) in DISTRIBUTION_OF), default=0)
    names = ["".join(words[:first])] * bool(first)
    names += [word for word in words[first:] if word[1:] and word in DISTRIBUTION_OF]
    meant = {DISTRIBUTION_OF[name] for name in names} if words else {"normal"}
    if len(meant) != 1:
        message = f"{quoted(text)} is not normal, rectangular, triangular or U-shaped."
        raise fault_at(row, "distribution", message)
    if len({round(value_of_divisor(row, each), 2) for each in stated}) > 1:
        raise fault_at(row, "distribution", f"{quoted(text)} gives more than one divisor.")
    (name,) = meant
    rest = "".join(word for word in words[first:] if word not in names)
    if rest in _HALF_WIDTHS and name in _HALF_WIDTH_DIVISORS:
        return Distribution(name, min(stated, default=_HALF_WIDTH_DIVISORS[name]))
    if rest:
        inquiry.note(f"{quoted(text)} was read as a {name} distribution.")
    return Distribution(name, min(stated, default=""), rest)


def divisor_of(row: Row, key: str, distribution: Distribution, inquiry: Inquiry) -> str:
    """For a figure that is not yet a standard uncertainty."""
    bounded, title = _HALF_WIDTH_DIVISORS.get(distribution.name), row.headings[key]
    stated = distribution.divisor
    if row["divisor"]:
        if stated and not _are_equal(row, stated, row["divisor"]):
            message = f"The divisor is {row['divisor']}, but {quoted(row['distribution'])} says"
            raise fault_at(row, "divisor", f"{message} {stated}. Change one of them.")
        return row["divisor"]
    above = bounded if bounded and squeezed(title.name) in _HALF_WIDTHS else title.k
    if stated and (not above or _are_equal(row, stated, above)):
        return stated
    if stated or (distribution.rest and not (above and above == bounded)):
        return _asked_for_row(row, key, distribution, inquiry)
    if above:
        return above
    if "divisor" in row.headings:
        example = f"{bounded} for a half-width" if bounded else "2 for U at k = 2"
        raise fault_at(row, "divisor", f"Give the divisor: {example}, 1 for a standard one.")
    answer = inquiry.ask(
        "divisor",
        "The table has no divisors. What are its uncertainties?"
        if "distribution" not in row.headings
        else "The table has no divisors. What are its uncertainties, where the row does not say?",
        {
            "standard": "Standard uncertainties",
            "k2": "Expanded uncertainties, all at k = 2",
            "limits": "Half-widths, and U at k = 2 where the distribution is normal",
        },
        row.place(key),
    )
    return {"k2": "2", "limits": bounded or "2"}.get(answer or "", "1")


def _asked_for_row(row: Row, key: str, distribution: Distribution, inquiry: Inquiry) -> str:
    options = {"1": "A standard uncertainty"}
    if bounded := _HALF_WIDTH_DIVISORS.get(distribution.name):
        options[bounded] = f"A half-width: divide it by {bounded}"
        options[f"2{bounded}"] = f"A full width: divide it by 2{bounded}"
    usual = () if bounded else ("1.96", "2", "3")
    for k in filter(None, (*usual, distribution.divisor, row.headings[key].k)):
        options.setdefault(k, f"An expanded uncertainty: divide it by {k}")
    text = row["distribution"]
    answer = inquiry.ask(
        f"divisor:{squeezed(text)}",
        f"What is the figure under {quoted(row.headings[key].text)} where the distribution is "
        f"{quoted(text)}?",
        options,
        row.place(key),
    )
    return answer or "1"


def _are_equal(row: Row, one: str, other: str) -> bool:
    """As 1.73 and √3 are, or 1.96 and 2."""
    return math.isclose(value_of_divisor(row, one), value_of_divisor(row, other), rel_tol=0.025)


def value_of_divisor(row: Row, text: str) -> float:
    """A number, "√3", "sqrt(12)", "2√3" or "k = 2"."""
    root = _ROOT.fullmatch(text)
    parts = (root[1] or "1", root[2]) if root else (re.sub(r"^k ?= ?", "", text), "1")
    factor = square = 0.0
    with suppress(Refused):
        # No divisor runs into thousands, so the comma of "1,732" is decimal.
        factor, square = (float(read_number(part.replace(",", "."))) for part in parts)
    if factor <= 0 or square <= 0:
        key = "divisor" if text == row["divisor"] else "distribution"
        raise fault_at(row, key, f"{quoted(text)} is not a divisor such as 2, 1.732 or √3.")
    return factor * math.sqrt(square)


def fault_at(row: Row, key: str, message: str) -> Refused:
    return Refused(Problem(message, row.place(key)))

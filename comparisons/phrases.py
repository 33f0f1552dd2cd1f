"""Small pieces of wording that pages and mail share. No Django here."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import groupby

# Not allowed in XML, or invisible and able to reverse the digits that follow.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def counted(number: int, noun: str) -> str:
    """For nouns whose plural ends in s: "1 form", "2 forms"."""
    return f"{number} {noun}{'' if number == 1 else 's'}"


def listed(names: Sequence[str]) -> str:
    """As in a sentence: "A, B and C"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def abridged(names: Sequence[str], between: str = ", ", most: int = 20) -> str:
    """For lists that can be as long as the list of labs: "A, B, and 1980 more"."""
    rest = [f"and {len(names) - most} more"] if len(names) > most else []
    return between.join([*names[:most], *rest])


def stretches(labels: Iterable[tuple[str, bool]]) -> list[str]:
    """The labels that are chosen. Three or more in a row become "400 nm to 850 nm"."""
    parts: list[str] = []
    for is_chosen, stretch in groupby(labels, lambda each: each[1]):
        own = [label for label, _ in stretch] * is_chosen
        parts += [f"{own[0]} to {own[-1]}"] if own[2:] else own
    return parts


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("", text)


def is_wide(character: str) -> bool:
    return unicodedata.east_asian_width(character) in "WF"


class Words(str):
    """Somebody's own text in a table of numbers. Its hyphens are not minus signs."""

"""Finds the laboratories' names in free text, to hide them and to warn of them."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from comparisons.phrases import is_wide, printable

WITHHELD = "[name withheld]"
T = TypeVar("T")


def _pattern(name: str) -> str:
    """A whole word, in scripts that have spaces. Case counts in short names only: "NIM", "nim"."""
    body = r"\s+".join(map(re.escape, name.split()))
    body = f"(?i:{body})" if len(name) > 3 else body
    letter = "[0-9A-Za-zÀ-ɏ]"
    return body if any(map(is_wide, name)) else f"(?<!{letter}){body}(?!{letter})"


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", printable(text))


class Names:
    def __init__(self, names: Iterable[str], countries: Iterable[str] = ()) -> None:
        """A country that all labs share names none of them."""
        countries = set(countries)
        names = {*names, *(countries if len(countries) > 1 else ())}
        wanted = {_composed(name).strip() for name in names}
        usable = [name for name in wanted if len(name) > 1 and not name.isdecimal()]
        longest_first = sorted(usable, key=lambda name: (-len(name), name))
        self._names = re.compile("|".join(map(_pattern, longest_first)) or "(?!)")

    def hidden(self, text: str) -> str:
        return self._names.sub(WITHHELD, _composed(text))

    def hidden_in(self, node: T) -> T:
        """A copy of nested dataclasses and sequences, with names hidden in every text."""
        result: Any = node
        if isinstance(node, str):
            result = self.hidden(node)
        elif isinstance(node, list | tuple):
            result = tuple(map(self.hidden_in, node))
        elif is_dataclass(node) and not isinstance(node, type):
            changes = {f.name: self.hidden_in(getattr(node, f.name)) for f in fields(node)}
            result = replace(node, **changes)
        return result

    def found_in(self, node: object) -> Iterator[str]:
        if isinstance(node, str):
            yield from self._names.findall(_composed(node))
        elif isinstance(node, list | tuple):
            for item in node:
                yield from self.found_in(item)
        elif is_dataclass(node):
            yield from self.found_in([getattr(node, f.name) for f in fields(node)])

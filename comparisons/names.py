"""Finds the laboratories' names in free text, to hide them and to warn of them."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, is_dataclass, replace
from functools import cache, lru_cache
from typing import Any, TypeVar

from comparisons.phrases import is_wide, printable

WITHHELD = "[name withheld]"
T = TypeVar("T")
# Programs read these, and a lab could be called "mean" or "ABCD".
_KEYWORDS = {"id", "artefact", "sha256", "kind", "key", "method", "exclusion", "pilot_run"}
_KEYWORDS |= {"relative_base", "formula", "unit"}


# Letters whose mark Unicode does not take apart, as they are typed on a keyboard without them.
_PLAIN = str.maketrans("øØłŁđĐðÐħĦı’‘‐‑–", "oOlLdDdDhHi''---")
_PAIRS = {"ß": "ss", "æ": "ae", "Æ": "Ae", "œ": "oe", "Œ": "Oe", "þ": "th", "Þ": "Th"}
_SPELT_OUT = str.maketrans(
    {"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"}
    | {"Ä": "Ae", "Ö": "Oe", "Ü": "Ue", "Ø": "Oe", "Å": "Aa"}
)

_LEGAL_FORM = re.compile(
    r"(?:[\s,&]+(?:AB|AG|ApS|A/?S|B\.?V|Co|Corp|Corporation|d\.o\.o|e\.V|g?GmbH|Inc|Kft|KG|K\.?K"
    r"|Limited|LLC|Ltda?|mbH|N\.?V|Oyj?|plc|Pte|Pty|Pvt|S\.?A|S\.?A\.?R\.?L|S\.?A\.?S|S\.?L"
    r"|S\.?p\.?A|sp\. z o\.o|S\.?r\.?l|s\.r\.o)\.?)+$",
    re.IGNORECASE,
)
_TITLE = r"(?:Dr|Prof|Mr|Mrs|Ms)\.?\s+"


@cache
def _bare(letter: str) -> str:
    if is_wide(letter):
        return letter
    parts = unicodedata.normalize("NFD", _PAIRS.get(letter, letter).translate(_PLAIN))
    return "".join(part for part in parts if not unicodedata.combining(part))


def distinctive(names: Iterable[str]) -> set[str]:
    """Of the names of labs' own artefacts, those that text would not contain by chance."""
    return {name for name in names if len(name) > 1 and any(map(str.isalpha, name))}


def _unaccented(text: str) -> str:
    return text if text.isascii() else "".join(map(_bare, text))


def _spaced(name: str) -> str:
    return r"[\s-]+".join(map(re.escape, re.split(r"[\s-]+", name.strip("-") or name)))


def _pattern(name: str) -> str:
    """A whole word, in scripts that have spaces. Case counts in short names only: "NIM", "nim"."""
    body = f"(?i:{_spaced(name)})" if len(name) > 3 else _spaced(name)
    return body if any(map(is_wide, name)) else _word(body)


def _word(pattern: str) -> str:
    letter = "[0-9A-Za-zÀ-ɏ]"
    return f"(?<!{letter}){pattern}(?!{letter})"


def _short_forms(names: Sequence[str]) -> Iterator[str]:
    """Patterns for "Nordlab" of "Nordlab Oy", and for "Dr Berg" of "Eva Berg".

    They may be common words too, so in small letters they name nobody.
    """
    for name in names:
        if len(short := _LEGAL_FORM.sub("", name)) > 1 and short != name and not short.isdecimal():
            yield _word(f"(?:{_spaced(short)}|{_spaced(short.upper())})")
    if last_words := sorted({name.split()[-1] for name in names if " " in name.strip()}):
        yield _word(f"{_TITLE}(?:{'|'.join(map(re.escape, last_words))})")


def _clues(name: str) -> tuple[str, str]:
    """Every form of the name contains one of these two words."""
    words = re.split(r"[\s-]+", _LEGAL_FORM.sub("", name).casefold())
    return max(words, key=len), name.casefold().rsplit(maxsplit=1)[-1] if " " in name else name


@lru_cache(maxsize=256)
def _finder(names: tuple[str, ...]) -> re.Pattern[str]:
    return re.compile("|".join([*map(_pattern, names), *_short_forms(names)]))


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", printable(text))


class Names:
    def __init__(self, names: Iterable[str], countries: Iterable[str] = ()) -> None:
        """A country that all labs share names none of them."""
        countries = set(countries)
        names = {*names, *(countries if len(countries) > 1 else ())}
        wanted = {_composed(name).strip() for name in names}
        usable = [name for name in wanted if len(name) > 1 and not name.isdecimal()]
        spellings = {_unaccented(s) for name in usable for s in (name, name.translate(_SPELT_OUT))}
        longest_first = sorted(filter(None, spellings), key=lambda name: (-len(name), name))
        self._clues = [(name, *_clues(name)) for name in longest_first]

    def _spans(self, text: str) -> Iterator[tuple[int, int]]:
        """Where `text` has a name, with or without its accents."""
        plain = _unaccented(text)
        # One pattern for thousands of labs takes seconds to compile, so it has the likely ones.
        folded = plain.casefold()
        likely = tuple(name for name, one, other in self._clues if one in folded or other in folded)
        if found := likely and list(_finder(likely).finditer(plain)):
            origins = [index for index, letter in enumerate(text) for _ in _bare(letter)]
            yield from ((origins[each.start()], origins[each.end() - 1] + 1) for each in found)

    def hidden(self, text: str) -> str:
        text, kept, position = _composed(text), [], 0
        for start, end in self._spans(text):
            kept.append(text[position:start])
            position = end
        return WITHHELD.join([*kept, text[position:]])

    def hidden_in(self, node: T) -> T:
        """A copy of nested dataclasses, dicts and sequences, with names hidden in every text."""
        result: Any = node
        if isinstance(node, str):
            result = self.hidden(node)
        elif isinstance(node, list | tuple):
            result = (list if isinstance(node, list) else tuple)(map(self.hidden_in, node))
        elif isinstance(node, dict):
            result = {
                key: each if key in _KEYWORDS else self.hidden_in(each)
                for key, each in node.items()
            }
        elif is_dataclass(node) and not isinstance(node, type):
            changes = {f.name: self.hidden_in(getattr(node, f.name)) for f in fields(node)}
            result = replace(node, **changes)
        return result

    def found_in(self, node: object) -> Iterator[str]:
        if isinstance(node, str):
            text = _composed(node)
            yield from (text[start:end] for start, end in self._spans(text))
        elif isinstance(node, list | tuple):
            for item in node:
                yield from self.found_in(item)
        elif is_dataclass(node):
            yield from self.found_in([getattr(node, f.name) for f in fields(node)])

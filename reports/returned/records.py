"""What is stored with a Word file that goes out, and with one that has come back."""

from dataclasses import dataclass, field
from typing import TypeVar

from pydantic import TypeAdapter

from reports.returned.lines import Line

T = TypeVar("T")


@dataclass(frozen=True)
class Written:
    """One of the pilot's texts. It follows the heading with `bookmark`, or ends what follows it."""

    key: str
    title: str
    bookmark: str
    at_end: bool
    source: str
    lines: list[Line]


@dataclass(frozen=True)
class Basis:
    texts: list[Written]
    references: dict[str, str]  # The placeholders of cross-references and citations, by wording.
    format: int = 1


@dataclass(frozen=True)
class Change:
    """`line` replaces the one at `index` of the text, or is put before it. None removes that."""

    index: int
    is_added: bool
    line: Line | None
    authors: list[str] = field(default_factory=list)  # Known only if the change was tracked.
    notes: list[str] = field(default_factory=list)
    obstacle: str = ""  # Why it cannot be taken.


@dataclass(frozen=True)
class Edited:
    key: str
    title: str
    source: str
    changes: list[Change]


@dataclass(frozen=True)
class Difference:
    """Something that is different in the file, and is never taken."""

    place: str
    what: str
    before: str = ""
    after: str = ""


@dataclass(frozen=True)
class WordComment:
    place: str
    author: str
    about: str  # The words that it marks.
    text: str


@dataclass(frozen=True)
class Review:
    texts: list[Edited]
    differences: list[Difference]
    comments: list[WordComment]
    format: int = 1


def stored_form(record: Basis | Review) -> bytes:
    return TypeAdapter(type(record)).dump_json(record)


def from_stored(kind: type[T], content: bytes) -> T:
    return TypeAdapter(kind).validate_json(content)

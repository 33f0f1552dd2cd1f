"""The parts of a document. Keys are unique within it, and are what a `Ref` points to."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass
from typing import Literal, NamedTuple

from analysis.figures.chart import Chart
from reports.document.style import USUAL_STYLE, Style
from reports.document.text import Text


@dataclass(frozen=True)
class Picture:
    """A photograph or logo in any raster format. Its metadata is dropped when it is placed."""

    data: bytes


@dataclass(frozen=True)
class Paragraph:
    text: Text
    style: Literal["body", "note", "heading", "quote", "notice", "display"] = "body"


@dataclass(frozen=True)
class Items:
    """A list. An item is a text, or a list nested under the item before it."""

    items: Sequence["Text | Items"]
    numbered: bool = False
    start: int = 1
    small: bool = False


@dataclass(frozen=True)
class Terms:
    """Labelled facts in two columns. With `form`, each value stands on a line to write on."""

    rows: Sequence[tuple[Text, Text]]
    form: bool = False
    narrow: bool = False  # for labels as short as symbols


@dataclass(frozen=True)
class Column:
    """`number` aligns on the decimal point. Neighbours with one `group` share a top heading."""

    heading: Text
    kind: Literal["text", "number", "centre"] = "text"
    group: Text = ""


class Datum(NamedTuple):
    """A number of an evaluation, which `pilotlab verify` compares with the printed one."""

    series: str  # `SeriesView.slug`
    quantity: str  # "y", "u(y)", "U(y)", "d", "U(d)", "En", "z", "σ_pt" or "score"
    point: str
    lab: str = ""  # For the difference between two labs, see `pair_key`.


def pair_key(first: str, second: str) -> str:
    return f"{first} minus {second}"


@dataclass(frozen=True)
class Cell:
    """A cell that needs more than its text. `mark` is a raised sign that a note explains."""

    text: Text
    tone: Literal["", "warning", "fail", "muted", "shaded"] = ""
    mark: str = ""
    shows: Datum | None = None

    def unpadded(self) -> tuple[Text, str]:
        """The text, and the blanks that align it, so that the mark can stand between them."""
        if not (self.mark and isinstance(self.text, str)):
            return self.text, ""
        text = self.text.rstrip()
        return text, self.text[len(text) :]


@dataclass(frozen=True)
class Table:
    """A table; without a caption it has no number.

    The first `stub` columns name a row, and repeat when a wide table is split. Where the stub
    has several columns, rows that begin alike form a group. A `form` has ruled cells to write in.
    """

    key: str
    caption: Text
    columns: Sequence[Column]
    rows: Sequence[Sequence[Text | Cell]]
    notes: Sequence[Text] = ()
    stub: int = 1
    form: bool = False
    ruled: bool = False  # a line between all rows


@dataclass(frozen=True)
class Figure:
    """A numbered figure. Each sheet is at most a page high; later ones are "continued"."""

    key: str
    caption: Text
    sheets: Sequence[Chart | Picture]


@dataclass(frozen=True)
class Equation:
    """A numbered formula in LaTeX. `formula_svg` has accepted it."""

    key: str
    tex: str


@dataclass(frozen=True)
class Section:
    """A heading and what follows it. Front matter stands before the contents, unnumbered."""

    key: str
    title: str
    blocks: Sequence["Block"]
    kind: Literal["numbered", "front", "unnumbered", "appendix"] = "numbered"
    new_page: bool = False


Block = Paragraph | Items | Terms | Table | Figure | Equation | Section


@dataclass(frozen=True)
class Attachment:
    """A file carried inside a PDF."""

    name: str
    description: str
    data: bytes


@dataclass(frozen=True)
class Document:
    """With `title_page` off, the title heads the first page and there are no contents."""

    title: str
    sections: Sequence[Section]
    identifier: str = ""
    kind: str = ""
    status: str = ""
    date: datetime.date | None = None
    authors: Sequence[str] = ()
    byline: Sequence[Text] = ()
    details: Sequence[tuple[Text, Text]] = ()
    notices: Sequence[Text] = ()
    logo: Picture | None = None
    style: Style = USUAL_STYLE
    watermark: str = ""
    footer: str = ""
    end_mark: str = ""
    title_page: bool = True
    attachments: Sequence[Attachment] = ()
    appended: Sequence[bytes] = ()  # PDFs whose pages follow. The file is then no PDF/A.

    @property
    def running_name(self) -> str:
        """At the head of every page."""
        return " · ".join(filter(None, (self.identifier or self.title, self.style.report_number)))

    def walk(self) -> Iterator[Block]:
        return walk(self.sections)


def walk(blocks: Sequence[Block]) -> Iterator[Block]:
    """Every block in reading order, a section before its contents."""
    for block in blocks:
        yield block
        if isinstance(block, Section):
            yield from walk(block.blocks)


def characters_in(part: object) -> set[str]:
    """Those of all texts in a document or in a part of it, with the labels of its charts."""
    found: set[str] = set()
    waiting = [part]
    while waiting:
        if isinstance(each := waiting.pop(), str):
            found.update(each)
        elif isinstance(each, (list, tuple)):
            waiting += each
        elif not isinstance(each, float) and is_dataclass(each):  # Charts are mostly floats.
            waiting += [getattr(each, field.name) for field in fields(each)]
    return found


def cell_of(value: Text | Cell) -> Cell:
    return value if isinstance(value, Cell) else Cell(value)


def long_date(date: datetime.date) -> str:
    return f"{date.day} {date:%B %Y}"

"""A document's blocks as WordprocessingML."""

from collections.abc import Callable, Sequence

from analysis.figures.cache import FigureCache
from reports.document.columns import PAGE_WIDTH, UNBROKEN_ROWS, Part, Row, fit
from reports.document.model import (
    Block,
    Cell,
    Document,
    Equation,
    Figure,
    Items,
    Paragraph,
    Picture,
    Section,
    Table,
    Terms,
    long_date,
)
from reports.document.numbering import Numbering
from reports.document.pictures import place
from reports.document.style import Style
from reports.document.text import Inline, Math, Ref, Span, Text, inlines, plain
from reports.renderers.word.equations import equation
from reports.renderers.word.runs import FIELD_END, TAB, field, field_start, paragraph, run, twips
from reports.renderers.word_marks import bookmarked, bookmarks_of

# Takes a picture's bytes, its width in points (None: as drawn) and a description; gives a run.
Insert = Callable[[bytes, float | None, str], str]
_STYLES = {"heading": "Heading4", "note": "Note", "quote": "Quote", "notice": "Notice"}
_FILLS = {"warning": "FDF0CF", "fail": "F3C9C4", "shaded": "F1F4F7"}
_KEEP, _NEW_PAGE = "<w:keepNext/>", "<w:pageBreakBefore/>"
_CENTRED = '<w:jc w:val="center"/>'


def _border(side: str, size: int, colour: str) -> str:
    return f'<w:{side} w:val="single" w:sz="{size}" w:space="0" w:color="{colour}"/>'


def _table(widths: Sequence[float], borders: str, rows: str) -> str:
    margins = "".join(f'<w:{side} w:w="50" w:type="dxa"/>' for side in ("left", "right"))
    grid = "".join(f'<w:gridCol w:w="{twips(width)}"/>' for width in widths)
    return (
        f'<w:tbl><w:tblPr><w:tblW w:w="{twips(sum(widths))}" w:type="dxa"/>'
        f'<w:tblBorders>{borders}</w:tblBorders><w:tblLayout w:type="fixed"/>'
        f"<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr><w:tblGrid>{grid}</w:tblGrid>{rows}</w:tbl>"
    )


def _cell(content: str, width: float, properties: str = "") -> str:
    size = f'<w:tcW w:w="{twips(width)}" w:type="dxa"/>'
    return f"<w:tc><w:tcPr>{size}{properties}</w:tcPr>{content}</w:tc>"


def _fill(colour: str) -> str:
    return f'<w:shd w:val="clear" w:color="auto" w:fill="{colour}"/>'


class WordWriter:
    def __init__(
        self, numbering: Numbering, figures: FigureCache, insert: Insert, style: Style
    ) -> None:
        self.numbering, self.figures, self.insert = numbering, figures, insert
        self._accent, self._tint = style.colour[1:].upper(), style.tint[1:].upper()
        self._bookmarks = bookmarks_of(numbering)

    def text(self, text: Text) -> str:
        return "".join(map(self._inline, inlines(text)))

    def _inline(self, part: Inline) -> str:
        if isinstance(part, Math):
            return equation(part.text, inline=True)
        return self._ref(part.key) if isinstance(part, Ref) else run(part)

    def _ref(self, key: str) -> str:
        label = self.numbering.labels[key]
        if label.startswith(("Table\xa0", "Figure\xa0")):
            return field(f"REF {self._bookmarks[key]} \\h", label)
        return self._link(key, run(label))  # a field would copy the whole heading

    def _link(self, key: str, runs: str) -> str:
        return f'<w:hyperlink w:anchor="{self._bookmarks[key]}">{runs}</w:hyperlink>'

    def _marked(self, key: str, runs: str) -> str:
        name = self._bookmarks[key]
        return bookmarked(runs, name, int(name.removeprefix("_Ref")))

    def _counted(self, key: str, word: str) -> str:
        """A number that Word renews when something is put before it."""
        letter, dot, count = self.numbering.numbers[key].rpartition(".")
        return (run(letter + dot) if dot else "") + field(f"SEQ {word}{letter} \\* ARABIC", count)

    def blocks(self, blocks: Sequence[Block], level: int = 1) -> str:
        return "".join(
            paragraph(self.text(block.text), "", _KEEP)
            if isinstance(block, Paragraph) and isinstance(following, Equation)
            else self._block(block, level)
            for block, following in zip(blocks, (*blocks[1:], None), strict=False)
        )

    def _block(self, block: Block, level: int) -> str:
        match block:
            case Section():
                return self._section(block, level)
            case Paragraph():
                return paragraph(self.text(block.text), _STYLES.get(block.style, ""))
            case Items():
                return self._items(block, 0)
            case Terms():
                return self._terms(block)
            case Table():
                return self._data(block)
            case Figure():
                return self._figure(block)
            case Equation():
                return self._equation(block)

    def _equation(self, block: Equation) -> str:
        """In a table, since Word makes an equation small if its paragraph also has the number."""
        label = run("(") + self._counted(block.key, "Equation") + run(")")
        widths, middle = (PAGE_WIDTH - 40, 40), '<w:vAlign w:val="center"/>'
        number = paragraph(self._marked(block.key, label), "", '<w:jc w:val="right"/>')
        cells = _cell(paragraph(equation(block.tex), "Equation"), widths[0], middle)
        cells += _cell(number, widths[1], middle)
        row = f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{cells}</w:tr>"
        # Without a paragraph between them, Word joins two tables.
        gap = '<w:spacing w:before="0" w:after="0" w:line="20" w:lineRule="exact"/>'
        return _table(widths, "", row) + paragraph("", "", gap)

    def _heading(self, section: Section) -> str:
        number = self.numbering.numbers[section.key]
        number = f"Appendix {number}" if section.kind == "appendix" else number
        return run("\N{EN SPACE}".join(filter(None, (number, section.title))))

    def _section(self, section: Section, level: int, new_page: bool = False) -> str:
        runs = self._marked(section.key, self._heading(section))
        start = _NEW_PAGE * (new_page or section.new_page)
        heading = paragraph(runs, f"Heading{min(level, 4)}", start)
        return heading + self.blocks(section.blocks, level + 1)

    def _items(self, items: Items, depth: int) -> str:
        out, count = "", items.start
        for item in items.items:
            if isinstance(item, Items):
                out += self._items(item, depth + 1)
            elif items.numbered:
                indent = f'<w:ind w:left="{360 * (depth + 1)}" w:hanging="360"/>'
                out += paragraph(run(f"{count}.") + TAB + self.text(item), "List", indent)
                count += 1
            else:
                out += paragraph(self.text(item), "ListBullet" + ("", "2", "3")[min(depth, 2)])
        return out

    def _terms(self, terms: Terms) -> str:
        share = 0.13 if terms.narrow else 0.27
        widths = (PAGE_WIDTH * share, PAGE_WIDTH * (1 - share))
        rows = "".join(
            "<w:tr>"
            + "".join(
                _cell(paragraph(self.text(text), "Term"), width)
                for text, width in zip(row, widths, strict=True)
            )
            + "</w:tr>"
            for row in terms.rows
        )
        lines = "" if terms.narrow else _border("insideH", 4, "DFE3E8")
        return _table(widths, lines, rows) + paragraph("", "Note") if rows else ""

    def _caption(self, block: Table | Figure, continued: bool, properties: str = "") -> str:
        if not block.caption:
            return ""
        word = type(block).__name__
        if continued:
            return paragraph(self.text((Ref(block.key), " (continued)")), "Caption", properties)
        label = self._marked(block.key, run(f"{word}\xa0") + self._counted(block.key, word))
        return paragraph(
            label + run("\N{EN SPACE}") + self.text(block.caption), "Caption", properties
        )

    def _data(self, table: Table) -> str:
        rules = _border("top", 8, self._accent) + _border("bottom", 8, self._accent)
        out = ""
        for index, part in enumerate(fit(table, self.numbering.labels, slack=1.1)):
            out += paragraph("", "Note") * (index > 0) + self._caption(table, index > 0, _KEEP)
            following = [
                len(group) <= UNBROKEN_ROWS and row is not group[-1]
                for group in part.row_groups()
                for row in group
            ]
            whole = len(part.rows) <= UNBROKEN_ROWS
            rows = "".join(
                self._row(part, row, whole or joined, last=row is part.rows[-1])
                for row, joined in zip(part.rows, following, strict=True)
            )
            out += _table(part.widths, rules, self._head(part) + rows)
        notes = "".join(paragraph(self.text(note), "Note") for note in table.notes)
        return out + notes + paragraph("", "Note")

    def _head(self, part: Part) -> str:
        def cell(text: Text, width: float, centred: bool, span: int = 1) -> str:
            content = paragraph(self.text(text), "TableHeading", _CENTRED * centred)
            spanned = f'<w:gridSpan w:val="{span}"/>' * (span > 1)
            return _cell(content, width, spanned + _fill(self._tint) + '<w:vAlign w:val="bottom"/>')

        groups, start = "", 0
        for group, span in part.groups():
            groups += cell(group, sum(part.widths[start : start + span]), True, span)
            start += span
        headings = "".join(
            cell(column.heading, width, column.kind != "text")
            for column, width in zip(part.columns, part.widths, strict=True)
        )
        repeat = "<w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>"
        return "".join(f"<w:tr>{repeat}{cells}</w:tr>" for cells in (groups, headings) if cells)

    def _row(self, part: Part, row: Row, keep: bool, last: bool) -> str:
        line = f"<w:tcBorders>{_border('top', 4, 'C5CED8')}</w:tcBorders>" * row.starts_group
        cells = "".join(
            _cell(
                paragraph(
                    self._entry(cell),
                    "TableText",
                    _KEEP * (keep and not last) + _CENTRED * (column.kind != "text"),
                ),
                width,
                line + (_fill(_FILLS[cell.tone]) if cell.tone in _FILLS else ""),
            )
            for cell, column, width in zip(row.cells, part.columns, part.widths, strict=True)
        )
        return f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{cells}</w:tr>"

    def _entry(self, cell: Cell) -> str:
        text, padding = cell.unpadded()
        if cell.tone in ("warning", "fail") and isinstance(text, str):
            text = (Span(text, bold=True),)
        mark = run(Span(cell.mark, script="sup")) if cell.mark else ""
        return self.text(text) + mark + (run(padding) if padding else "")

    def _picture(self, picture: Picture, alt: str, most_width: float, most_height: float) -> str:
        placed = place(picture, most_width, most_height)
        return self.insert(placed.data, placed.width, alt)

    def _figure(self, figure: Figure) -> str:
        alt = plain(figure.caption, self.numbering.labels)
        out = ""
        for index, sheet in enumerate(figure.sheets):
            if isinstance(sheet, Picture):
                picture = self._picture(sheet, alt, PAGE_WIDTH, 300)
            else:
                picture = self.insert(self.figures.get(sheet, "png"), None, alt)
            out += paragraph(picture, "", _KEEP + _CENTRED) + self._caption(figure, index > 0)
        return out

    def _title(self, document: Document) -> str:
        date = long_date(document.date) if document.date else ""
        logo = self._picture(document.logo, "Logo", 170, 62) if document.logo else ""
        lines: list[tuple[str, Text]] = [
            ("Subtitle", document.kind),
            ("Identifier", document.identifier),
            ("Title", document.title),
            ("Subtitle", " · ".join(filter(None, (document.status, date)))),
            *(("", line) for line in document.byline or [", ".join(document.authors)]),
        ]
        institute, accreditation = document.style.institute, document.style.accreditation
        # The two gaps give up the room that the house style takes.
        room = 1800 - 300 * sum(map(bool, (institute, accreditation, document.style.shorter_by)))
        gap = f'<w:spacing w:after="{room if document.title_page else 120}"/>'
        head = paragraph(logo) + paragraph(run(institute), "Institute", gap)
        return (
            (head if institute else paragraph(logo, "", gap))
            + "".join(paragraph(self.text(line), style) for style, line in lines if line)
            + paragraph("", "", gap)
            + self._terms(Terms(document.details))
            + "".join(paragraph(self.text(notice), "Notice") for notice in document.notices)
            + paragraph(run(accreditation), "Note") * bool(accreditation)
        )

    def _contents(self) -> str:
        """Without page numbers: only Word knows where its pages break."""
        entries = [(level, s) for level, s in self.numbering.contents if s.kind != "front"]
        out = paragraph(run("Contents"), "TOCHeading", _NEW_PAGE)
        for index, (level, section) in enumerate(entries):
            runs = field_start('TOC \\o "1-2" \\h \\n') * (index == 0)
            runs += self._link(section.key, self._heading(section))
            out += paragraph(runs + FIELD_END * (index == len(entries) - 1), f"TOC{level}")
        return out

    def body(self, document: Document) -> str:
        out = self._title(document)
        previous = ""
        for section in sorted(document.sections, key=lambda section: section.kind != "front"):
            part = "front" if section.kind == "front" else "body"
            if document.title_page and part != "front" and previous in ("", "front"):
                out += self._contents()
            out += self._section(section, 1, document.title_page and part != previous)
            previous = part
        closing = Span(document.end_mark, italic=True)
        return out + (paragraph(run(closing), "", _CENTRED) if document.end_mark else "")

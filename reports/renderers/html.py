"""A document as HTML: what WeasyPrint sets, and what the preview of a section shows."""

import base64
import re
from collections.abc import Callable, Iterator, Sequence
from html import escape
from itertools import count, groupby

from analysis.figures.cache import FigureCache
from comparisons.phrases import printable
from reports.document.columns import FONT_SIZE, PAGE_WIDTH, UNBROKEN_ROWS, Part, fit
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
from reports.document.text import Math, Ref, Text, inlines, plain
from reports.document.typesetting import formula_svg
from reports.renderers.number_lines import is_plain, number_lines

# Takes a picture's bytes and media type, and gives the address to use for it.
Store = Callable[[bytes, str], str]
_RULED_SIZE = 8.0
# A line could otherwise break after either bar of |En|.
_MAGNITUDE = re.compile(r"\|(?:<(var|sub)>[^<]*</\1>)+\|(?:\xa0[^ <]*)?")
# A line may otherwise break after the stroke of a unit such as m/s.
_QUANTITY = re.compile(r"\b\d[\d.]{0,20}[ \xa0][^\W\d]\w{0,3}/\w{1,4}\b|\(\w{1,4}/\w{1,4}\)")


def data_url(data: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"


def _safe(text: str) -> str:
    return escape(printable(text))


class HtmlWriter:
    """With `for_print` off there are no links or inline styles, which a web page would refuse."""

    def __init__(
        self, numbering: Numbering, figures: FigureCache, store: Store, for_print: bool = True
    ) -> None:
        self.numbering = numbering
        self.figures = figures
        self.store = store
        self.for_print = for_print
        self._anchors = dict(zip(numbering.labels, (f"p{n}" for n in count()), strict=False))

    def text(self, text: Text) -> str:
        out = []
        for part in inlines(text):
            if isinstance(part, str):
                html = _safe(part)
                out.append(_QUANTITY.sub(r"<nobr>\g<0></nobr>", html) if self.for_print else html)
            elif isinstance(part, Math):
                out.append(self._formula(part.text, inline=True))
            elif isinstance(part, Ref):
                label = _safe(self.numbering.labels[part.key])
                anchor = self._anchors[part.key]
                out.append(f'<a href="#{anchor}">{label}</a>' if self.for_print else label)
            else:
                html = _safe(part.text)
                slanted = "var" if part.symbol else "em"
                for tag in (slanted * part.italic, "strong" * part.bold, part.script):
                    html = f"<{tag}>{html}</{tag}>" if tag else html
                out.append(html)
        html = "".join(out)
        if self.for_print:
            return _MAGNITUDE.sub(r"<nobr>\g<0></nobr>", html)
        return html.replace("\n", "<br>")

    def _formula(self, tex: str, *, inline: bool) -> str:
        source = self.store(formula_svg(tex, inline=inline), "image/svg+xml")
        return f'<img class="math" src="{source}" alt="{_safe(tex)}">'

    def blocks(self, blocks: Sequence[Block], level: int = 1) -> str:
        return "".join(self._block(block, level) for block in blocks)

    def _block(self, block: Block, level: int) -> str:
        match block:
            case Section():
                return self._section(block, level)
            case Paragraph():
                return f'<p class="{block.style}">{self.text(block.text)}</p>'
            case Items():
                return self._items(block)
            case Terms():
                return self._terms(block)
            case Table():
                return self._table(block)
            case Figure():
                return self._figure(block)
            case Equation():
                return (
                    f'<div class="equation"{self._id(block.key)}>'
                    f"{self._formula(block.tex, inline=False)}"
                    f"<span>({self.numbering.numbers[block.key]})</span></div>"
                )

    def _id(self, key: str) -> str:
        return f' id="{self._anchors[key]}"' if self.for_print and key in self._anchors else ""

    def _section(self, section: Section, level: int) -> str:
        number = self.numbering.numbers[section.key]
        if section.kind == "appendix":
            number = f"Appendix {number}"
        lead = f'<span class="number">{number} </span>' if number else ""
        tag = f"h{min(level, 4)}"
        heading = f"<{tag}{self._id(section.key)}>{lead}{_safe(section.title)}</{tag}>"
        classes = section.kind + " new-page" * section.new_page
        body = self.blocks(section.blocks, level + 1)
        return f'<section class="{classes}">{heading if section.title else ""}{body}</section>'

    def _items(self, items: Items) -> str:
        out = ""
        for item in items.items:
            if isinstance(item, Items):
                out = f"{out.removesuffix('</li>') or '<li>'}{self._items(item)}</li>"
            else:
                out += f"<li>{self.text(item)}</li>"
        if not items.numbered:
            return f'<ul class="small">{out}</ul>' if items.small else f"<ul>{out}</ul>"
        reset = f' style="counter-reset: list-item {items.start - 1}"' if self.for_print else ""
        return f'<ol start="{items.start}"{reset}>{out}</ol>'

    def _terms(self, terms: Terms) -> str:
        rows = "".join(
            f"<tr><th>{self.text(term)}</th><td>{self.text(value)}</td></tr>"
            for term, value in terms.rows
        )
        classes = "terms" + " form" * terms.form + " narrow" * terms.narrow
        return f'<table class="{classes}">{rows}</table>' if rows else ""

    def _caption(self, block: Table | Figure, continued: bool) -> str:
        if not block.caption:
            return ""
        label = f"<strong>{self.numbering.labels[block.key]}</strong>"
        if continued:
            return f'<p class="caption">{label} (continued)</p>'
        return f'<p class="caption"{self._id(block.key)}>{label} {self.text(block.caption)}</p>'

    def _table(self, table: Table) -> str:
        parts = fit(table, self.numbering.labels)
        notes = "".join(f'<p class="note">{self.text(note)}</p>' for note in table.notes)
        whole = " whole" * (len(table.rows) <= UNBROKEN_ROWS)
        # These two set and clear the running head of the pages that a long table runs on to.
        start = end = ""
        if self.for_print and table.caption and not whole:
            label = self.numbering.labels[table.key]
            # WeasyPrint would break the first group of rows, so this claims the room for it.
            first = len(parts[0].row_groups()[0])
            room = 40 + 14 * (first if first <= UNBROKEN_ROWS else 4)
            start = (
                f'<div class="runs-on" data-label="{label}, continued" '
                f'style="height: {room}pt; margin-bottom: -{room}pt"></div>'
            )
            end = '<div class="runs-on" data-label=""></div>'
        return "".join(
            f'<div class="table{whole}">{self._caption(table, index > 0)}{start}'
            f"{self._part(part, table)}{end}{notes if part is parts[-1] else ''}</div>"
            for index, part in enumerate(parts)
        )

    def _part(self, part: Part, table: Table) -> str:
        size = _RULED_SIZE if table.ruled else FONT_SIZE
        out = [f'<table class="data{" form" * table.form}{" ruled" * table.ruled}"']
        if self.for_print:
            out.append(f' style="width: {sum(part.widths):.2f}pt">')
            out += [f'<col style="width: {width:.2f}pt">' for width in part.widths]
        else:
            out.append(">")
        out.append("<thead>")
        if groups := part.groups():
            spans = (
                f'<th colspan="{span}">{f"<div>{self.text(group)}</div>" if group else ""}</th>'
                for group, span in groups
            )
            out.append(f'<tr class="groups">{"".join(spans)}</tr>')
        kinds = [column.kind for column in part.columns]
        headings = (f'<th class="{c.kind}">{self.text(c.heading)}</th>' for c in part.columns)
        out.append(f'<tr class="headings">{"".join(headings)}</tr></thead>')
        for index, group in enumerate(part.row_groups()):
            out.append('<tbody class="whole">' if len(group) <= UNBROKEN_ROWS else "<tbody>")
            # One tall cell for the group's name costs less than a blank one in each row.
            tall = int(1 < len(group) <= UNBROKEN_ROWS and table.stub > 1 and not table.form)
            tall *= not any(row.cells[0].text for row in group[1:])
            for row in group:
                out.append('<tr class="first">' if row.starts_group and index else "<tr>")
                if tall and row is group[0]:
                    cell = self._cell(row.cells[0], f"{kinds[0]} tall")
                    out.append(cell.replace("<td", f'<td rowspan="{len(group)}"', 1))
                if table.form:  # its cells have rules between them
                    out += map(self._cell, row.cells, kinds)
                else:
                    out += self._cells(row.cells[tall:], kinds[tall:], part.widths[tall:], size)
                out.append("</tr>")
            out.append("</tbody>")
        return "".join(out) + "</table>"

    def _cells(
        self, cells: Sequence[Cell], kinds: Sequence[str], widths: Sequence[float], size: float
    ) -> Iterator[str]:
        def joins(index: int) -> bool:
            return self.for_print and kinds[index] != "text" and is_plain(cells[index])

        for joined, members in groupby(range(len(cells)), joins):
            run = list(members)
            if joined and len(run) > 1:
                span = slice(run[0], run[-1] + 1)
                text = number_lines(cells[span], widths[span], size)
                yield f'<td class="numbers" colspan="{len(run)}">{text}</td>'
            else:
                yield from (self._cell(cells[index], kinds[index]) for index in run)

    def _cell(self, cell: Cell, kind: str) -> str:
        mark = f"<sup>{_safe(cell.mark)}</sup>" if cell.mark else ""
        text, padding = cell.unpadded()
        return f'<td class="{kind} {cell.tone}">{self.text(text)}{mark}{padding}</td>'

    def _picture(self, picture: Picture, alt: str, most_width: float, most_height: float) -> str:
        placed = place(picture, most_width, most_height)
        size = f'width="{placed.width / 0.75:.0f}"'
        if self.for_print:
            size = f'style="width: {placed.width:.1f}pt; height: {placed.height:.1f}pt"'
        return f'<img src="{self.store(placed.data, placed.media_type)}" alt="{alt}" {size}>'

    def _figure(self, figure: Figure) -> str:
        alt = _safe(plain(figure.caption, self.numbering.labels))
        out = []
        for index, sheet in enumerate(figure.sheets):
            if isinstance(sheet, Picture):
                image = self._picture(sheet, alt, PAGE_WIDTH, 300)
            else:
                source = self.store(self.figures.get(sheet), "image/svg+xml")
                image = f'<img src="{source}" alt="{alt}">'
            out.append(f"<figure>{image}{self._caption(figure, index > 0)}</figure>")
        return "".join(out)

    def _title(self, document: Document) -> str:
        date = long_date(document.date) if document.date else ""
        lines: list[tuple[str, Text]] = [
            ("kind", document.kind),
            ("identifier", document.identifier),
            ("title", document.title),
            ("status", " · ".join(filter(None, (document.status, date)))),
            ("authors", "" if document.byline else ", ".join(document.authors)),
            *(("byline" if i else "authors", line) for i, line in enumerate(document.byline)),
        ]
        logo = self._picture(document.logo, "Logo", 170, 62) if document.logo else ""
        if institute := document.style.institute:
            logo += f'<p class="institute">{_safe(institute)}</p>'
        text = "".join(f'<p class="{name}">{self.text(line)}</p>' for name, line in lines if line)
        foot = self._terms(Terms(document.details)) + "".join(
            f'<p class="notice">{self.text(notice)}</p>' for notice in document.notices
        )
        if accreditation := document.style.accreditation:
            foot += f'<p class="accreditation">{_safe(accreditation)}</p>'
        return (
            f'<header class="{"cover" if document.title_page else "head"}">'
            f'<div><div class="logo">{logo}</div>{text}</div>'
            f'<div class="foot">{foot}</div></header>'
        )

    def _contents(self) -> str:
        entries = "".join(
            f'<a class="level{level}" href="#{self._anchors[section.key]}">'
            f'<span class="number">{self.numbering.numbers[section.key]}</span>'
            f"{_safe(section.title)}</a>"
            for level, section in self.numbering.contents
            if section.kind != "front"
        )
        return f"<nav><h1>Contents</h1>{entries}</nav>"

    def page(self, document: Document) -> str:
        """The whole document, to be set with `report.css`."""
        front = [section for section in document.sections if section.kind == "front"]
        rest = [section for section in document.sections if section.kind != "front"]
        title = ": ".join(filter(None, (document.identifier, document.title)))
        meta = [("author", author) for author in document.authors]
        meta += [("generator", "Pilotlab"), ("description", document.status)]
        if document.date:
            meta += [(f"dcterms.{n}", document.date.isoformat()) for n in ("created", "modified")]
        running = {
            "left": document.running_name,
            "right": document.status,
            "footer": "\n".join(filter(None, (document.footer, document.style.footer))),
        }
        return "".join(
            (
                f'<!DOCTYPE html><html lang="en-GB"><meta charset="utf-8"><title>{_safe(title)}',
                "</title>",
                *(f'<meta name="{name}" content="{_safe(text)}">' for name, text in meta if text),
                "<body ",
                *(f'data-{name}="{_safe(text)}" ' for name, text in running.items()),
                ">",
                f'<div class="watermark">{_safe(document.watermark)}</div>'
                * bool(document.watermark),
                f'<div class="house-header">{_safe(document.style.header)}</div>'
                * bool(document.style.header),
                self._title(document),
                self.blocks(front),
                self._contents() if document.title_page else "",
                self.blocks(rest),
                f'<p class="end">{_safe(document.end_mark)}</p>' * bool(document.end_mark),
            )
        )

"""Any table with named columns: from a file, a paste or a grid to rows of checked text."""

import re
from collections.abc import Callable, Sequence

from comparisons.errors import Refused
from comparisons.tables import blocks, limits
from comparisons.tables.blocks import Block, Line, is_numeric
from comparisons.tables.cells import Cell, Sheet, Stored, letter
from comparisons.tables.files import Source, load
from comparisons.tables.headings import Column, Heading, candidates, squeezed
from comparisons.tables.numbers import Typed, is_skip
from comparisons.tables.questions import Answers, Inquiry, quoted
from comparisons.tables.rows import Row, Table, place_of, unify_units
from comparisons.tables.values import NUMERIC, BadCell, Dialect

_REMARK = re.compile(
    r"#\D|\*|//|(?:notes?|remarks?|comments?|source|generated|exported)\b.*[: ]|[^:]*:$", re.I
)
_SUMMARY = {"mean", "average", "total", "sum", "median", "weightedmean", "kcrv", "referencevalue"}
_SUMMARY |= {"stdev", "stddev", "standarddeviation", "mittelwert", "moyenne", "summe", "grandtotal"}


def read_table(
    source: Source,
    columns: Sequence[Column],
    *,
    answers: Answers | None = None,
    headless: bool = False,
) -> Table:
    """Raises `Refused` with every problem, or `Unsettled` with questions.

    With `headless`, a table that has no headings is taken to have `columns` in their order.
    """
    inquiry = Inquiry(answers)
    table = Table()
    for block in choose_blocks(load(source), columns, inquiry, headless=headless):
        read_block(block, columns, inquiry, table)
    twins = {c.key for c in columns if c.key.endswith("_percent")}
    for row in table.rows:
        for column in columns:
            key = column.key
            if f"{key}_percent" in twins and row[key] and row.unit(key) == "%" != column.unit:
                row.cells.setdefault(f"{key}_percent", row.cells.pop(key))
            elif column.required and not row[key] and key not in row.bad:
                inquiry.fault("The cell is empty.", row.place(key))
    unify_units(table.rows, columns, inquiry)
    if not table.rows:
        inquiry.fault("The table has headings but no rows.")
    inquiry.close()
    table.notes = list(inquiry.notes)
    return table


def choose_blocks(
    sheets: list[Sheet],
    columns: Sequence[Column],
    inquiry: Inquiry,
    *,
    headless: bool = False,
    rearrange: Callable[[Block], Block] = lambda block: block,
) -> list[Block]:
    """The table of the one sheet that has one. Where several have, the user chooses."""
    found = [rearrange(blocks.find(s, columns, headless=headless)) for s in sheets if s.rows]
    if not found:
        raise Refused("There is nothing to read: the table is empty.")
    required = {column.key for column in columns if column.required}

    def promise(block: Block) -> tuple[bool, int, bool]:
        keys = set(candidates(block.headings, columns))
        numbers = any(is_numeric(cell) for line in block.lines for cell in line.cells)
        return numbers, len(keys & required), len(keys) > 1

    promises = list(map(promise, found))
    best = [block for block, p in zip(found, promises, strict=True) if p == max(promises)]
    if len(best) > 1:
        options = {block.sheet.name: f"Only {quoted(block.sheet.name)}" for block in best}
        answer = inquiry.ask(
            "sheet",
            "Several sheets hold a table. Which should be read?",
            options | {"*": "All of them"},
        )
        inquiry.close()
        best = [block for block in best if answer in ("*", block.sheet.name)]
    if len(found) > 1:
        read = ", ".join(quoted(block.sheet.name) for block in best)
        inquiry.note(f"Of the workbook's {len(found)} sheets, the table was read from {read}.")
    for block in best:
        block.named = len(found) > 1
        for note in block.sheet.notes:
            inquiry.note(note)
    return best


def _choices(block: Block) -> dict[str, str]:
    sample = block.lines[:50]
    choices = {}
    for index in range(max([len(block.headings), *(len(line.cells) for line in sample)])):
        title = block.headings[index].text if index < len(block.headings) else ""
        first = next((line.at(index).text for line in sample if line.at(index).text), "")
        if title or first:
            choices[letter(index)] = title or f"no heading, starts with {first[:20]}"
    return choices


def _assign(
    block: Block, columns: Sequence[Column], inquiry: Inquiry, one_of: Sequence[str]
) -> dict[str, int]:
    """Each key's column: as the user has mapped it, or by its heading."""
    choices, place = _choices(block), place_of(block.sheet.name * block.named, block.row or 1)
    index_of = {letter(index): index for index in range(limits.COLUMNS)}
    mapped = {c.key: inquiry.answers.get(f"column:{c.key}", "") for c in columns}
    chosen = {key: index_of[answer] for key, answer in mapped.items() if answer in choices}
    if len(set(chosen.values())) < len(chosen):
        raise Refused("One column was chosen for two things. Choose each column once.")
    free = [Heading("") if n in chosen.values() else h for n, h in enumerate(block.headings)]
    doubtful = set()
    for key, indexes in candidates(free, columns).items():
        if key in chosen or mapped[key] == "none":
            continue
        if len(indexes) == 1:
            chosen[key] = indexes[0]
            continue
        doubtful.add(key)
        inquiry.ask(
            f"column:{key}",
            f"{len(indexes)} columns could be {quoted(key)}. Which one counts?",
            {letter(n): f"Column {letter(n)}: {choices[letter(n)]}" for n in indexes},
            place,
        )
    missing = [c for c in columns if c.required and c.key not in {*chosen, *doubtful}]
    if one_of and not {*chosen, *doubtful} & set(one_of):
        missing += [column for column in columns if column.key == one_of[0]]
    spare = {
        n: f"Column {n}: {t}" for n, t in choices.items() if index_of[n] not in chosen.values()
    }
    for column in missing:
        lacking = f"The column {quoted(column.title)} is missing."
        if spare:
            inquiry.ask(f"column:{column.key}", f"{lacking} Is it one of these?", spare, place)
        else:
            inquiry.fault(lacking, place)
    if missing or doubtful:
        inquiry.close()
        raise Refused("One column was chosen for two things. Choose each column once.")
    if spare:
        inquiry.note(f"Columns not read: {', '.join(quoted(choices[name]) for name in spare)}.")
    return chosen


def _is_outside(line: Line, block: Block, numeric: list[int], *, detached: bool) -> bool:
    """Whether a line is a note, a heading or a total. In doubt it is data, and gets checked."""
    filled = [cell for cell in line.cells if cell.text]
    first = filled[0].text
    if block.row and [cell.text for cell in filled] == [h.text for h in block.headings if h.text]:
        return True
    if squeezed(first) in _SUMMARY and len(block.headings) > 1:
        return True
    if len(filled) == 1 and len(block.headings) > 1:
        return not is_numeric(filled[0])
    numbers = sum(is_numeric(line.at(n)) or line.at(n).stored == Stored.FAULT for n in numeric)
    if _REMARK.match(first) and (numbers < min(2, len(numeric)) or first.startswith("# ")):
        return True
    return detached and bool(numeric) and not numbers and len(filled) < len(numeric) + 1


def _data_lines(block: Block, numeric: list[int], inquiry: Inquiry, table: Table) -> list[Line]:
    lines: list[Line] = []
    sheet = block.sheet.name * block.named
    previous, detached = block.row, False
    for line in block.lines:
        detached = bool(lines) and (detached or line.number > previous + 1)
        previous = line.number
        if all(is_skip(cell.text.strip(":")) for cell in line.cells):
            continue
        if not line.group and _is_outside(line, block, numeric, detached=detached):
            table.outside.append(line)
            text = " ".join(cell.text for cell in line.cells if cell.text)
            inquiry.note(f"Not read as data: {place_of(sheet, line.number)}, {quoted(text)}.")
        else:
            lines.append(line)
            detached = False
    delimiter, width = block.sheet.delimiter, len(block.sheet.rows.get(block.row, ()))
    if not delimiter or not width or block.rearranged:
        return lines
    width = max(width, len(block.headings))
    even = any(len(line.cells) == width for line in lines)
    sound = []
    for line in lines:
        count = len(line.cells)
        shifted_on = any(cell.text for cell in line.cells[width:])
        if (
            (shifted_on and delimiter != "\t")
            or (delimiter == "," and even and count > width)
            or (delimiter == " " and count != width)
        ):
            hint = " A decimal comma needs quotes, or semicolons between the columns."
            inquiry.fault(
                f"The row has {count} cells, but there are {width} headings."
                + hint * (delimiter == ","),
                place_of(sheet, line.number),
            )
        else:
            sound.append(line)
    return sound


def read_block(
    block: Block,
    columns: Sequence[Column],
    inquiry: Inquiry,
    table: Table,
    *,
    one_of: Sequence[str] = (),
) -> list[Row]:
    """Adds the block's rows to `table`. One of the columns `one_of` must be there."""
    table.choices |= _choices(block)
    chosen = _assign(block, columns, inquiry, one_of)
    used = [(column, chosen[column.key]) for column in columns if column.key in chosen]
    headings = {
        key: block.headings[n]
        if n < len(block.headings) and block.headings[n].text
        else Heading(letter(n))
        for key, n in chosen.items()
    }
    table.headings |= headings
    table.columns |= {key: letter(index) for key, index in chosen.items()}
    table.outside += block.above
    lines = _data_lines(block, [n for c, n in used if c.kind in NUMERIC], inquiry, table)
    dialect = Dialect(
        ((column, line.at(index)) for line in lines for column, index in used),
        inquiry,
        semicolons=block.sheet.delimiter == ";",
    )
    rows = []
    known: dict[tuple[str, Cell], Typed | None] = {}
    for line in lines:
        row = Row(line.number, block.sheet.name * block.named, line.group, headings)
        for column, index in used:
            cell, key = line.at(index), column.key
            try:
                if (key, cell) not in known:
                    known[key, cell] = dialect.read(column, cell, row.place(key))
            except BadCell as bad:
                inquiry.fault(str(bad), row.place(key))
                row.bad += (key,)
            else:
                if content := known[key, cell]:
                    row.cells[key] = content
        if row.cells or row.bad:
            rows.append(row)
    table.rows += rows
    return rows

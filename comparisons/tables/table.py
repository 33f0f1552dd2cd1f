"""Any table with named columns: from a file, a paste or a grid to rows of checked text."""

from bisect import bisect
from collections.abc import Callable, Sequence

from comparisons.errors import Refused
from comparisons.tables import blocks, limits
from comparisons.tables.blocks import Block, is_numeric
from comparisons.tables.cells import Cell, Sheet, letter
from comparisons.tables.data_lines import data_lines
from comparisons.tables.files import Source, load
from comparisons.tables.headings import Column, Heading, candidates, slug
from comparisons.tables.numbers import Typed
from comparisons.tables.questions import Answers, Inquiry, quoted
from comparisons.tables.rows import Row, Table, place_of, unify_units
from comparisons.tables.scales import check_scales
from comparisons.tables.values import NUMERIC, BadCell, Dialect

SPLITS = ("measurand", "artefact", "point")  # what a column that was not read may turn out to hold


def read_table(
    source: Source,
    columns: Sequence[Column],
    *,
    answers: Answers | None = None,
    headless: bool = False,
    named_by: str = "",
) -> Table:
    """Raises `Refused` with every problem, or `Unsettled` with questions.

    With `headless`, a table that has no headings is taken to have `columns` in their order.
    `named_by` is the key of a column of free names. A row with a number that is called "Mean" or
    "Reference value" there is data, not a summary of the rows above it.
    """
    inquiry = Inquiry(answers)
    table = Table()
    for block in choose_blocks(load(source), columns, inquiry, headless=headless):
        read_block(block, columns, inquiry, table, named_by=named_by)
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
            "Several sheets contain a table. Which should be read?",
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


def choices_of(block: Block) -> dict[str, str]:
    sample = block.lines[:50]
    choices = {}
    for index in range(max([len(block.headings), *(len(line.cells) for line in sample)])):
        title = block.headings[index].text if index < len(block.headings) else ""
        first = next((line.at(index).text for line in sample if line.at(index).text), "")
        if title or first:
            choices[letter(index)] = title or f"no heading, starts with {first[:20]}"
    return choices


def mapped_columns(block: Block, columns: Sequence[Column], answers: Answers) -> dict[str, str]:
    """The letter of each key's column as the user has chosen it; "none"; or ""."""
    mapped = {column.key: answers.get(f"column:{column.key}", "") for column in columns}
    for index, found in enumerate(block.headings):
        if (key := answers.get(f"split:{slug(found, index)}", "")) in SPLITS and key in mapped:
            mapped[key] = letter(index)
    return mapped


def _assign(
    block: Block, columns: Sequence[Column], inquiry: Inquiry, one_of: Sequence[str]
) -> dict[str, int]:
    """Each key's column: as the user has mapped it, or by its heading."""
    choices, place = choices_of(block), place_of(block.sheet.name * block.named, block.row or 1)
    index_of = {letter(index): index for index in range(limits.COLUMNS)}
    mapped = mapped_columns(block, columns, inquiry.answers)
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
            f"{len(indexes)} columns could be {quoted(key)}. Which one should be read?",
            {letter(n): f"Column {letter(n)}: {choices[letter(n)]}" for n in indexes},
            place,
        )
    missing = [c for c in columns if c.required and c.key not in {*chosen, *doubtful}]
    if one_of and not {*chosen, *doubtful} & set(one_of):
        missing += [column for column in columns if column.key == one_of[0]]
    why_not = {letter(n): found.set_aside for n, found in enumerate(free) if found.set_aside}
    spare = {
        n: f"Column {n}: {title}"
        for n, title in choices.items()
        if index_of[n] not in chosen.values() and n not in why_not
    }
    unread = [
        f"Not read, because {why}: {', '.join(dict.fromkeys(titles))}."
        for why in dict.fromkeys(why_not.values())
        if (titles := [quoted(choices[n]) for n in why_not if why_not[n] == why])
    ]
    for column in missing:
        lacking = f"The column {quoted(column.title)} is missing."
        if column.key in one_of and unread:
            lacking = " ".join(["The laboratories’ own uncertainties are missing.", *unread])
        if spare:
            inquiry.ask(f"column:{column.key}", f"{lacking} Is it one of these?", spare, place)
        else:
            inquiry.fault(lacking, place)
    if missing or doubtful:
        inquiry.close()
        raise Refused("One column was chosen for two things. Choose each column once.")
    for note in unread:
        inquiry.note(note)
    if spare:
        inquiry.note(f"Columns not read: {', '.join(quoted(choices[name]) for name in spare)}.")
    return chosen


def read_block(
    block: Block,
    columns: Sequence[Column],
    inquiry: Inquiry,
    table: Table,
    *,
    one_of: Sequence[str] = (),
    named_by: str = "",
) -> list[Row]:
    """Adds the block's rows to `table`. One of the columns `one_of` must be there."""
    table.choices |= choices_of(block)
    chosen = _assign(block, columns, inquiry, one_of)
    used = [(column, chosen[column.key]) for column in columns if column.key in chosen]
    headings = {
        key: block.headings[n]
        if n < len(block.headings) and block.headings[n].text
        else Heading(letter(n))
        for key, n in chosen.items()
    }
    place = place_of(block.sheet.name * block.named, block.row or 1)
    check_scales(
        headings, [column for column, _ in used], inquiry, place, notes_asides=not block.settled
    )
    table.headings |= headings
    table.columns |= {key: letter(index) for key, index in chosen.items()}
    table.outside += block.above
    numeric = [index for column, index in used if column.kind in NUMERIC]
    known_before = len(table.outside)
    lines = data_lines(
        block, numeric, chosen.get(named_by, 0) if named_by else None, inquiry, table
    )
    titles = table.outside[known_before:]
    dialect = Dialect(
        ((column, line.at(index)) for line in lines for column, index in used),
        inquiry,
        semicolons=block.sheet.delimiter == ";",
    )
    rows = []
    unread = {
        index: found
        for index, found in enumerate(block.headings)
        if index not in chosen.values() and letter(index) in table.choices and not found.set_aside
    }
    known: dict[tuple[str, Cell], Typed | None] = {}
    starts = [title.number for title in titles]
    for line in lines:
        row = Row(line.number, block.sheet.name * block.named, line.group, headings)
        row.line, row.unread = line, unread
        if above := bisect(starts, line.number):
            row.section = " ".join(cell.text for cell in titles[above - 1].cells if cell.text)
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

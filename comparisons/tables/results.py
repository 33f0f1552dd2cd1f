"""A table of results: one lab's report form, or a whole comparison."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from comparisons.tables import units
from comparisons.tables.blocks import Block, Line
from comparisons.tables.cells import BLANK, Cell, Sheet
from comparisons.tables.details import read_details
from comparisons.tables.files import Source, load
from comparisons.tables.headings import Column, candidates, heading, squeezed
from comparisons.tables.names import (
    NAMES,
    check_points,
    fill_down,
    join_coordinates,
    locate_points,
    spell_alike,
)
from comparisons.tables.numbers import negated, point_key, scan
from comparisons.tables.questions import Answers, Inquiry, quoted
from comparisons.tables.result_columns import CHECK, COLUMNS, READING_NAMES, UNCERTAINTIES
from comparisons.tables.side_by_side import lengthen
from comparisons.tables.table import Row, Table, choose_blocks, converted, read_block, unify_units
from comparisons.tables.uncertainties import Uncertainties, Uncertainty


@dataclass(frozen=True)
class Layout:
    """What the caller knows about the table. The defaults suit `pilotlab evaluate`."""

    needs_lab: bool = True
    needs_point: bool = False
    assume_k: str = "2"  # "" asks for a missing k
    unit: str = ""  # of the result: "" if unknown, "1" if it has none
    point_unit: str = ""
    value_names: tuple[str, ...] = ()  # the measurand's name and symbol
    point_names: tuple[str, ...] = ()
    point_loose_names: tuple[str, ...] = ()
    axes: tuple[Column, ...] = ()  # where a point has several coordinates, a column for each
    extras: tuple[Column, ...] = ()  # the protocol's own columns
    details: tuple[Column, ...] = ()  # labelled cells around the table
    difference: str = ""  # the measurand's formula, if labs could take its sign either way
    derive: Callable[[Mapping[str, str]], Decimal | None] | None = None  # from the extras
    # The set point that a reference reading belongs to, for a table that names no points.
    locate: Callable[[str], str] | None = None


@dataclass(frozen=True, slots=True)
class ResultRow:
    """Numbers are decimal text. Equal labs, artefacts and points are spelled alike."""

    place: str
    value: str
    uncertainty: Uncertainty
    lab: str = ""
    artefact: str = ""
    measurand: str = ""
    point: str = ""
    repeat: str = ""
    unit: str = ""
    dof: str = ""  # "" is infinite
    u_ts: Uncertainty | None = None
    u_base: Uncertainty | None = None
    include: bool = True
    traceable_to: str = ""
    date: "date | None" = None
    extras: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Reading:
    """`notes` say what was assumed, converted or left out: always show them."""

    rows: list[ResultRow]
    notes: list[str]
    details: dict[str, str]
    point_unit: str
    columns: dict[str, str]  # key -> letter
    choices: dict[str, str]  # letter -> heading


def read_results(
    source: Source,
    layout: Layout | None = None,
    *,
    answers: Answers | None = None,
    table: Table | None = None,
) -> Reading:
    """Raises `Refused` with every problem, or `Unsettled` with questions.

    Pass an empty `table` to learn which columns were found even if the reading fails.
    """
    layout, inquiry, table = layout or Layout(), Inquiry(answers), table or Table()
    columns, sheets = result_columns(layout), load(source)
    found = choose_blocks(
        sheets, columns, inquiry, rearrange=lambda b: lengthen(_unchecked(b), columns)
    )
    for block in _with_sheet_names(found, columns, layout, inquiry):
        in_value = any(_has_uncertainty(c) for line in block.lines[:50] for c in line.cells)
        one_of = () if in_value else UNCERTAINTIES
        fill_down(read_block(block, columns, inquiry, table, one_of=one_of), inquiry)
    unify_units(table.rows, columns, inquiry)
    if layout.locate and "point" not in table.columns:
        if "reference" not in table.columns or inquiry.answers.get("points") == "column":
            table.rows, table.outside = [], []
            return read_results(sheets, replace(layout, locate=None), answers=answers, table=table)
        locate_points(table.rows, layout.locate, inquiry)
    join_coordinates(table.rows, layout.axes)
    spell_alike(table.rows)
    check_points(table.rows, inquiry)
    rows = _results(table, layout, inquiry)
    others: list[Sheet] = [s for s in sheets if not any(s is block.sheet for block in found)]
    around = table.outside + [Line(*row) for sheet in others for row in sheet.rows.items()]
    details = read_details(around, layout.details, table, inquiry)
    if not rows and not inquiry.faults:
        inquiry.fault("The table holds no results.")
    inquiry.close()
    point_unit = next((row.unit("point") for row in table.rows), "")
    return Reading(rows, list(inquiry.notes), details, point_unit, table.columns, table.choices)


def result_columns(layout: Layout) -> list[Column]:
    changes: dict[str, Callable[[Column], Column]] = {
        "lab": lambda c: replace(c, required=layout.needs_lab),
        "value": lambda c: replace(c, names=c.names + layout.value_names, unit=layout.unit),
        "point": lambda c: replace(
            c,
            names=c.names + layout.point_names,
            loose_names=c.loose_names + layout.point_loose_names,
            unit=layout.point_unit,
            required=layout.needs_point and not layout.axes and not layout.locate,
        ),
    }
    columns = [changes.get(column.key, lambda c: c)(column) for column in COLUMNS]
    taken = {column.key for column in columns}
    return [*layout.axes, *columns] + [
        replace(extra, names=extra.names + READING_NAMES.get(extra.key, ()), required=False)
        for extra in layout.extras
        if extra.key not in taken
    ]


def _unchecked(block: Block) -> Block:
    """Without the generated form's last column, whose formulas need not have a value."""
    titles = [found.text for found in block.headings]
    if CHECK.label in titles:
        at = titles.index(CHECK.label)
        block.headings[at] = heading("")
        for line in block.lines:
            line.cells = [BLANK if n == at else cell for n, cell in enumerate(line.cells)]
    return block


def _has_uncertainty(cell: Cell) -> bool:
    number = scan(cell.text)
    return bool(number and (number.bracket or number.spread))


def _with_sheet_names(
    found: list[Block], columns: Sequence[Column], layout: Layout, inquiry: Inquiry
) -> list[Block]:
    """Where several sheets are read, each may stand for a lab, an artefact or a point."""
    present = {key for block in found for key in candidates(block.headings, columns)}
    open_keys = [key for key in ("lab", "artefact", "point") if key not in present]
    if len(found) < 2 or not layout.needs_lab or not open_keys:
        return found
    key = inquiry.ask(
        "sheet-names",
        f"What do the sheets' names, such as {quoted(found[0].sheet.name)}, stand for?",
        {key: f"The {key}" for key in open_keys} | {"nothing": "Nothing"},
    )
    inquiry.close()
    for block in found if key and key != "nothing" else ():
        width = len(block.headings)
        block.headings.append(heading(str(key)))
        for line in block.lines:
            if sum(bool(cell.text) for cell in line.cells) > 1:
                line.cells = [*map(line.at, range(width)), Cell(block.sheet.name)]
    return found


def _results(table: Table, layout: Layout, inquiry: Inquiry) -> list[ResultRow]:
    uncertainties = Uncertainties(table, inquiry, layout.assume_k)
    unit_at = _units(table.rows, layout, inquiry)
    reverse = _reverse_sign(table, layout, inquiry)
    needed = ["lab"] * layout.needs_lab + ["point"] * layout.needs_point
    seen: dict[tuple[str, ...], dict[str, Row]] = {}
    results = []
    for row in table.rows:
        if not row["value"]:
            if "value" in row.bad:
                continue
            if any(row[key] for key in UNCERTAINTIES):
                inquiry.fault("There is an uncertainty but no result.", row.place("value"))
            elif not row.bad:
                name = " at ".join(filter(None, (row["lab"], row["point"])))
                inquiry.note(f"No result in {row.place()}" + (f" ({name})." if name else "."))
            continue
        for key in needed:
            if not row[key] and key not in row.bad:
                inquiry.fault(f"The {key} is missing.", row.place(key))
        if not {*row.bad} & {*NAMES}:
            _check_once(row, seen.setdefault(tuple(row[key] for key in NAMES), {}), inquiry)
        unit = unit_at.get(_point_of(row), "")
        value = converted(row, "value", unit, inquiry)
        if uncertainty := uncertainties.of(row, unit):
            results.append(
                ResultRow(
                    place=row.place(),
                    value=negated(value) if reverse else value,
                    uncertainty=uncertainty,
                    lab=row["lab"],
                    artefact=row["artefact"],
                    measurand=row["measurand"],
                    point=row["point"],
                    repeat=row["repeat"],
                    unit=unit,
                    dof="" if row["dof"] == "inf" else row["dof"],
                    u_ts=uncertainties.component(row, "u_ts", unit),
                    u_base=uncertainties.component(row, "u_base", unit),
                    include=row["include"] != "no" and row["exclude"] != "yes",
                    traceable_to=row["traceable_to"],
                    date=date.fromisoformat(row["date"]) if row["date"] else None,
                    extras=_extras(row, layout),
                )
            )
    return results


def _extras(row: Row, layout: Layout) -> dict[str, str]:
    return {extra.key: row[extra.key] for extra in layout.extras if row[extra.key]}


def _point_of(row: Row) -> tuple[str, str, str]:
    return row["artefact"], row["measurand"], row["point"]


def _units(rows: list[Row], layout: Layout, inquiry: Inquiry) -> dict[tuple[str, str, str], str]:
    """The unit of the results at each point: the protocol's, or else the first one stated."""
    stated: dict[tuple[str, str, str], dict[str, None]] = {}
    valued = [row for row in rows if row["value"]]
    for row in valued:
        if row["unit"] and not row.unit("value"):
            row.cells["value"] = replace(row.cells["value"], unit=units.spelled(row["unit"]))
        if unit := row.unit("value"):
            stated.setdefault(_point_of(row), {})[unit] = None
    for row in valued:
        others = list(stated.get(_point_of(row), ()))
        if not row.unit("value") and (others[1:] or any(map(units.is_ratio, others))):
            message = f"Other results at this point are in {others[0]}. Give this one its unit too."
            inquiry.fault(message, row.place("value"))
    return {p: layout.unit or next(iter(stated.get(p, ())), "") for p in map(_point_of, valued)}


def _check_once(row: Row, repeats: dict[str, Row], inquiry: Inquiry) -> None:
    repeat = point_key(row["repeat"]) if row["repeat"] else ""
    earlier = repeats.get(repeat) or repeats.get("")
    if not repeat:
        earlier = next(iter(repeats.values()), None)
    if earlier:
        whose = f" of {row['lab']}" if row["lab"] else ""
        where = f" at point {row['point']}" if row["point"] else ""
        inquiry.fault(
            f"Duplicate: {earlier.place()} already has the result{whose}{where}. Remove one, "
            "or give each its own number in a column “repeat”.",
            row.place("point" if row["point"] else "lab" if row["lab"] else "value"),
        )
    repeats.setdefault(repeat, row)


def _reverse_sign(table: Table, layout: Layout, inquiry: Inquiry) -> bool:
    """An error and a correction differ by sign, and labs use the words either way."""
    if not layout.difference or "value" not in table.headings:
        return False
    title = table.headings["value"]
    products = [
        derived * Decimal(row["value"])
        for row in table.rows
        if row["value"] and layout.derive and (derived := layout.derive(_extras(row, layout)))
    ]
    agree, oppose = sum(p > 0 for p in products), sum(p < 0 for p in products)
    own = {squeezed(name) for name in ("value", "result", *layout.value_names)}
    if oppose > agree:
        doubt = f"The sign under {quoted(title.text)} is opposite to that from your readings."
    elif agree or {squeezed(title.name), squeezed(title.text.split("(")[0])} & own:
        return False
    else:
        doubt = f"{quoted(title.text)} does not say which way the difference is taken."
    answer = inquiry.ask(
        "sign",
        f"{doubt} The protocol asks for {layout.difference}. Is that what the column holds?",
        {"same": "Yes: keep the signs", "reverse": "No, the opposite: reverse every sign"},
    )
    if answer == "reverse":
        inquiry.note(f"The sign of every result under {quoted(title.text)} was reversed.")
    return answer == "reverse"

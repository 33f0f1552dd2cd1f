"""Settles whose result each row is, and at which point."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from comparisons.tables.blocks import is_numeric
from comparisons.tables.cells import Cell
from comparisons.tables.headings import Column
from comparisons.tables.numbers import Typed, is_skip, point_key
from comparisons.tables.questions import Inquiry, quoted
from comparisons.tables.rows import Row

NAMES = ("artefact", "measurand", "lab", "point")


def fill_down(rows: list[Row], inquiry: Inquiry) -> None:
    """Merged cells saved as CSV leave a name in their first row only."""
    for key in NAMES:
        above: Typed | None = None
        pointless = _without_points(rows) if key == "point" else set()
        for row in rows:
            if key in row.cells:
                above = row.cells[key]
            elif above and row["value"] and key not in row.bad and row["artefact"] not in pointless:
                answer = inquiry.ask(
                    f"blank:{key}",
                    f"The {key} is empty. Is it {quoted(above.text)}, as in the row above?",
                    {"above": "Yes: an empty cell repeats the one above", "empty": "No"},
                    row.place(key),
                )
                if answer == "above":
                    row.cells[key] = above
                elif answer is None:
                    row.bad += (key,)


def _without_points(rows: list[Row]) -> set[str]:
    """Artefacts that have no point in any row and need none, as no lab has two results."""
    counts = Counter(
        (r["artefact"], r["measurand"], r["lab"], r["repeat"]) for r in rows if r["value"]
    )
    need_points = {key[0] for key, count in counts.items() if count > 1}
    return {key[0] for key in counts} - need_points - {r["artefact"] for r in rows if r["point"]}


def join_coordinates(rows: list[Row], axes: Sequence[Column]) -> None:
    for row in rows:
        if any(row[axis.key] for axis in axes):
            row.cells["point"] = Typed(", ".join(row[axis.key] for axis in axes))


def check_points(rows: list[Row], inquiry: Inquiry) -> None:
    """A slip in a point would silently split it off as a point of its own."""
    numbered = {row["artefact"] for row in rows if is_numeric(Cell(row["point"]))}
    for row in rows:
        if row["value"] and row["artefact"] in numbered and "point" not in row.bad:
            if not row["point"] and inquiry.answers.get("blank:point") != "empty":
                inquiry.fault("The point is missing.", row.place("point"))
            elif row["point"] and not is_numeric(Cell(row["point"])):
                inquiry.note(f"The point {quoted(row['point'])} is not a number, as others are.")


def name_key(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def spell_alike(rows: list[Row]) -> None:
    first: dict[tuple[str, str], Typed] = {}
    for key in (*NAMES, "traceable_to"):
        kind = "lab" if key == "traceable_to" else key
        same: Callable[[str], str] = point_key if key == "point" else name_key
        spellings: dict[str, Typed] = {}
        for row in rows:
            if cell := row.cells.get(key):
                if cell.text not in spellings:
                    spellings[cell.text] = first.setdefault((kind, same(cell.text)), cell)
                row.cells[key] = spellings[cell.text]


def check_treatment(rows: list[Row], inquiry: Inquiry) -> None:
    """Points out what may have been meant to keep a result out of the reference value."""
    valued = [row for row in rows if row["value"]]
    labs = {row["lab"] for row in rows}
    for row in valued:
        if is_skip(row["traceable_to"]) and row["traceable_to"] not in labs:
            row.cells.pop("traceable_to", None)  # R writes NA for an empty cell
        if row["lab"].startswith("-") and not row["include"]:
            inquiry.note(
                f"The minus sign of {quoted(row['lab'])} does not keep it out of the reference "
                "value. Write “no” in a column “include”."
            )
    if {row["include"] for row in valued} == {"yes", ""}:
        inquiry.note(
            "A result with nothing under “include” is included. To keep it out, write “no”."
        )


def locate_points(rows: list[Row], locate: Callable[[str], str], inquiry: Inquiry) -> None:
    """Certificates give the reference reading, and no set point."""
    inquiry.ask(
        "points",
        "No column is headed “set point”. Where should the points come from?",
        {
            "reference": "From the reference readings: each row goes to the set point that it "
            "meets, and several rows at one point are repeats",
            "column": "From a column that I will choose",
        },
    )
    inquiry.close()
    inquiry.note("Each row's set point was found from its reference reading.")
    at: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if row["value"] and row["reference"]:
            row.cells["point"] = Typed(locate(row["reference"]))
            at[point_key(row["point"])].append(row)
    for repeats in at.values():
        if len(repeats) > 1 and not any(row["repeat"] for row in repeats):
            for number, row in enumerate(repeats, 1):
                row.cells["repeat"] = Typed(str(number))

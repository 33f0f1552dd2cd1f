"""The empty form of one visit and measurand: as a workbook, and as the grid's columns."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

from comparisons.circulation.models import Visit
from comparisons.models import Comparison
from comparisons.protocol.models import Measurand, Protocol, SetPoint
from comparisons.protocol.selectors import has_scoring
from comparisons.sight import sight_of_any_lab
from comparisons.submissions.entry import MOST_ROWS
from comparisons.submissions.layout import (
    CONDITIONS,
    IDENTITY,
    FormLayout,
    instructions_for,
    title_in_files,
)
from comparisons.submissions.models import Result
from comparisons.tables import Column
from comparisons.tables.headings import heading_of

UNCERTAINTY_KINDS = {
    "U": "Expanded uncertainty U",
    "u": "Standard uncertainty u",
    "U_percent": "Relative expanded uncertainty U",
    "u_percent": "Relative standard uncertainty u",
}


def form_columns(layout: FormLayout, uncertainty: str = "U") -> list[Column]:
    unit = layout.measurand.unit
    stated = uncertainty_columns(layout.protocol, uncertainty, layout.measurand.unit_of_uncertainty)
    further = [
        Column("u_base", "quantity", "Base uncertainty", unit=unit, positive=True),
        Column("dof", "dof", "Degrees of freedom", positive=True),
    ]
    return [
        *layout.point_columns,
        *layout.reading_columns,
        Column("value", "quantity", "Result", unit=unit, censored=layout.for_reader.censored),
        *(stated and stated + further),
        Column("repeat", "text", "Repeat"),
        *layout.text_columns,
    ]


def uncertainty_columns(protocol: Protocol, kind: str, unit: str) -> list[Column]:
    unit = "%" if kind.endswith("_percent") else unit
    return [
        Column("uncertainty", "quantity", UNCERTAINTY_KINDS[kind], unit=unit, positive=True),
        Column("k", label="Coverage factor k", positive=True),
    ] * (protocol.uncertainty != "none")


def kind_of(result: Result) -> str:
    """A key of `UNCERTAINTY_KINDS`."""
    return ("U" if result.k else "u") + "_percent" * result.is_relative


def grid_columns(layout: FormLayout, uncertainty: str = "U") -> list[Column]:
    """A grid corrects any form, so it needs every column that a result can have."""
    return [*form_columns(layout, uncertainty), Column("date", "date", "Date")]


def blank_rows(layout: FormLayout, points: Sequence[SetPoint]) -> list[dict[str, str]]:
    keys = [column.key for column in layout.point_columns]
    count = layout.measurand.repeats if has_scoring(layout.protocol) else None
    repeats = [{"repeat": str(n)} for n in range(1, count + 1)] if count and count > 1 else [{}]
    rows = [dict(zip(keys, point.coordinates, strict=False)) for point in points]
    return [row | repeat for row in rows for repeat in repeats][:MOST_ROWS]


def grid_of(layout: FormLayout, results: Sequence[Result]) -> dict[str, Any]:
    """A grid that holds `results`, to correct them, and a row for each point that they skip."""
    keys = [column.key for column in layout.point_columns]
    kind = next((kind_of(result) for result in results if result.uncertainty), "U")
    rows = [
        dict(zip(keys, result.point_text.split(", ", max(len(keys) - 1, 0)), strict=False))
        | result.readings
        | result.texts
        | {"value": result.shown}
        | {name: getattr(result, name) for name in ("k", "u_base", "dof")}
        | {"repeat": "" if result.repeat is None else str(result.repeat)}
        | {"date": str(result.measured_on or "")}
        # One grid has one kind of uncertainty; one of another kind must be typed anew.
        | {"uncertainty": result.uncertainty if kind_of(result) == kind else ""}
        for result in results
    ]
    reported = {result.point_id for result in results}
    rows += blank_rows(layout, [point for point in layout.points if point.id not in reported])
    return {"uncertainty": kind, "rows": rows}


def grid_file(layout: FormLayout, grid: Mapping[str, Any]) -> bytes:
    """What was typed, as the file that is read and sealed."""
    return as_file(grid_columns(layout, grid["uncertainty"]), grid["rows"])


def as_file(columns: Sequence[Column], rows: Sequence[Mapping[str, str]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(map(heading_of, columns))
    writer.writerows([row.get(column.key, "") for column in columns] for row in rows)
    return text.getvalue().encode()


def workbook(comparison: Comparison, visit: Visit, measurand: Measurand) -> bytes:
    from comparisons.tables.workbook import BlankForm, write_form  # Loads openpyxl.

    layout = FormLayout(measurand)
    artefact = measurand.artefact
    made = " ".join(filter(None, (artefact.maker, artefact.type, artefact.serial_number)))
    facts = [
        ("Comparison", comparison.identifier),
        (IDENTITY[0].label, title_in_files(visit, measurand)),
        (comparison.artefact_noun.capitalize(), sight_of_any_lab(comparison).told(made)),
        ("The result is", measurand.formula),
        ("Set point tolerance", measurand.tolerance_percent and f"{measurand.tolerance_percent} %"),
    ]
    return write_form(
        BlankForm(
            title="Report form",
            facts=[fact for fact in facts if fact[1]],
            details=CONDITIONS,
            known={},
            columns=form_columns(layout),
            rows=blank_rows(layout, layout.points),
            instructions=instructions_for(layout),
            formula=layout.formula,
            # With a unit, a result can have more digits than a spreadsheet keeps.
            long_numbers=not measurand.formula and measurand.unit not in ("", "%"),
        )
    )

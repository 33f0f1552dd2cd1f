"""Whether the results support the laboratories' calibration and measurement capabilities."""

import re
from dataclasses import replace
from itertools import groupby, pairwise

from analysis.display.series import SeriesView, in_sentence
from analysis.formats.outcome import CLAIM_FINDINGS, ClaimCheck
from analysis.formats.snapshot import ClaimPiece
from reports.content import cells
from reports.content.cells import EN, NONE, Row, without_empty
from reports.content.describing import say
from reports.content.edition import Edition
from reports.content.sections.grids import table
from reports.document.model import Block, Cell, Column, Items, Table
from reports.document.text import Text, rich

_FINDINGS = {
    status: Cell(
        words[0].lower() + words[1:],
        "" if status == "supported" else "fail" if status == "not-supported" else "shaded",
    )
    for status, words in CLAIM_FINDINGS.items()
}


_OUTSIDE = "Outside the range"


def _claiming(edition: Edition) -> list[SeriesView]:
    return [view for view in edition.views if any(row.claim for _, _, row in view.rows())]


def claims(edition: Edition) -> list[Block]:
    opening = say(
        "A calibration and measurement capability (CMC) is the smallest expanded uncertainty that "
        "a laboratory declares for a calibration. Each result is compared with it as follows."
    )
    rules = [
        "If the result passes, and the reported uncertainty is at most 5\xa0% above the CMC, the "
        "CMC is supported.",
        "If the result passes with a larger reported uncertainty, the comparison supports only "
        "that larger uncertainty.",
        "If the result does not pass, but would pass with the CMC as its uncertainty, the CMC "
        "covers the deviation. The reported uncertainty was then too small.",
        "Otherwise, a result that fails does not support the CMC. After a warning or an "
        "inconclusive result, the CMC cannot be judged.",
    ]
    tables: list[Block] = [_summary(edition, view) for view in _claiming(edition)]
    return [opening, Items(rules), *tables] if tables else []


def _summary(edition: Edition, view: SeriesView) -> Table:
    from comparisons.formulas import parse  # NumPy

    declared = {claim.lab: claim for claim in view.series.claims}
    name, unit = _variable(edition, view)
    rows: list[Row] = []
    for lab in (lab for lab in view.labs if lab in declared):
        pieces = declared[lab].pieces
        conclusion = edition.facts.conclusions.get((view.series.key, lab), declared[lab].conclusion)
        rows.append(
            [
                view.labels[lab],
                "\n".join(_range(piece, unit) for piece in pieces),
                "\n".join(_as_written(view, piece, unit) for piece in pieces),
                _findings(view, lab),
                conclusion,
            ]
        )
    headings = ("Laboratory", "Declared range", "Declared expanded uncertainty")
    conclusions = ("Finding at the measured points", "The pilot’s conclusion")
    columns = [Column(heading) for heading in (*headings, *conclusions)]
    formulas = [piece.formula for claim in declared.values() for piece in claim.pieces]
    notes: list[Text] = []
    if symbols := list(dict.fromkeys(n for text in formulas for n in parse(text).names)):
        verb = "is" if len(symbols) == 1 else "are"
        notes.append(
            f"In the formulas, {cells.listed(symbols)} {verb} the {name}{unit and ' in ' + unit}."
        )
    if any("[" in text for text in formulas):
        notes.append(rich("Q[$a$, $b$] is the square root of $a^2 + b^2$."))
    if others := [view.labels[lab] for lab in view.labs if lab not in declared]:
        notes.append(f"No CMC was compared for {cells.listed(others)}.")
    text = "declared CMCs, and whether the results support them."
    return without_empty(replace(table(view, "claims", text, columns, rows, notes), ruled=True))


def _variable(edition: Edition, view: SeriesView) -> tuple[str, str]:
    """The name and unit of what ranges and formulas refer to, as in `claimed_U`."""
    if axis := next(filter(None, (point.abscissa for point, _ in view.places)), None):
        return in_sentence(axis.name) or "point", axis.unit
    form = edition.facts.form_columns.get(view.series.key, ())
    unit = next((column.unit for column in form if column.key == "reference"), "")
    return "laboratory’s reference reading", unit


def _range(piece: ClaimPiece, unit: str) -> str:
    return cells.span(piece.low or "", piece.high or "", unit) or NONE


def _as_written(view: SeriesView, piece: ClaimPiece, point_unit: str) -> str:
    unit = {"percent": "%", "result": view.series.unit, "point": point_unit}[piece.unit]
    if unit in ("", "1"):
        return piece.formula
    whole = re.fullmatch(r"[\d.]+|Q\[[^]]*]", piece.formula)
    return (piece.formula if whole else f"({piece.formula})") + f"\xa0{unit}"


def _findings(view: SeriesView, lab: str) -> Cell:
    """A line for each finding, with the points at which it was made."""
    own = [(point, row.claim) for point, _, row in view.rows() if row.lab == lab and row.claim]
    titles = [
        CLAIM_FINDINGS[check.status] if check.U_claimed else _no_claim(check) for _, check in own
    ]
    sizes = [point.nominal for point, _ in own if len(point.coordinates) == 1]
    ascending = len(sizes) == len(own) and all(
        a is not None and b is not None and a < b for a, b in pairwise(sizes)
    )
    where: dict[str, list[str]] = {}
    for title, run in groupby(zip(titles, own, strict=True), lambda each: each[0]):
        labels = [point.label for _, (point, _) in run]
        in_order = len(labels) > 2 and ascending
        where.setdefault(title, []).extend([f"{labels[0]} to {labels[-1]}"] if in_order else labels)
    order = [*CLAIM_FINDINGS.values(), _OUTSIDE]
    lines = [
        f"{title}: {', '.join(where[title])}." if any(where[title]) else title
        for title in sorted(where, key=order.index)
    ]
    return Cell("\n".join(lines))


def _no_claim(check: ClaimCheck) -> str:
    return _OUTSIDE if "outside" in check.why else CLAIM_FINDINGS["cannot-tell"]


def claim_details(edition: Edition) -> list[Block]:
    return [_details(view) for view in _claiming(edition)]


def _details(view: SeriesView) -> Table:
    rows: list[Row] = [
        [
            view.labels[lab],
            view.point_tick(point),
            (shown := view.shown(point, row)).U_claimed or NONE,
            Cell(shown.reported[1], mark="a" * check.reported_above_claim),
            shown.U_least or NONE,
            cells.score(shown),
            _FINDINGS[check.status] if check.U_claimed else Cell("no CMC here", "shaded"),
        ]
        for lab in view.labs
        for point, outcome in view.places
        if (row := outcome.lab(lab)) and (check := row.claim)
    ]
    group = f"Expanded uncertainty{view.per_small_unit}"
    columns = [
        Column("Laboratory"),
        cells.point_column(view),
        *(
            cells.Differences(h, "number", group)
            for h in ("CMC", "Reported", "Smallest that passes")
        ),
        Column(EN, "number"),
        Column("Finding"),
    ]
    checked = [row for _, _, row in view.rows() if row.claim]
    notes = cells.verdict_notes(view, (row.verdict for row in checked))
    if any(row.claim and row.claim.reported_above_claim for row in checked):
        notes.append(say("$^{'a'}$\xa0Above the CMC.").text)
    unclaimed = (row.claim for row in checked if row.claim and not row.claim.U_claimed)
    notes += dict.fromkeys(f"No CMC here: {check.why}" for check in unclaimed)
    text = "CMCs and reported uncertainties at each point."
    return without_empty(table(view, "claim-points", text, columns, rows, notes, stub=2))

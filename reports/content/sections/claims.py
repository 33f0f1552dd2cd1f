"""Whether the results support the laboratories' claimed capabilities."""

from reports.content import cells
from reports.content.cells import EN, NONE, Row, without_empty
from reports.content.edition import Edition
from reports.content.sections.grids import table
from reports.content.views import SeriesView
from reports.content.wording import say
from reports.document.model import Block, Cell, Column, Table

_FINDINGS = {
    "supported": Cell("supported"),
    "not-supported": Cell("not supported", "fail"),
    "cannot-tell": Cell("cannot tell", "shaded"),
}


def _claiming(edition: Edition) -> list[SeriesView]:
    return [view for view in edition.views if any(row.claim for _, _, row in view.rows())]


def claims(edition: Edition) -> list[Block]:
    rule = say(
        "A point supports a claim if its result passes, and does not if its result fails. A "
        "warning, an inconclusive result and a point outside the claimed range cannot tell. Where "
        "a laboratory reported a larger uncertainty than it claims, the comparison tested only the "
        "reported one."
    )
    tables: list[Block] = [_summary(view) for view in _claiming(edition)]
    return [rule, *tables] if tables else []


def _summary(view: SeriesView) -> Table:
    conclusions = {claim.lab: claim.conclusion for claim in view.series.claims}
    rows: list[Row] = []
    for lab in view.labs:
        checks = [
            ((point, outcome), row.claim)
            for point, outcome, row in view.rows()
            if row.lab == lab and row.claim
        ]
        if not checks:
            continue
        counts = [sum(check.status == status for _, check in checks) for status in _FINDINGS]
        above = [place for place, check in checks if check.reported_above_claim]
        rows.append(
            [
                view.labels[lab],
                str(counts[0]),
                Cell(str(counts[1]), "fail" if counts[1] else ""),
                str(counts[2]),
                (cells.where(view, above) or "yes") if above else NONE,
                conclusions.get(lab, ""),
            ]
        )
    columns = [
        Column("Laboratory"),
        *(Column(h, "number", "Points") for h in ("Supported", "Not supported", "Cannot tell")),
        Column("Reported uncertainty above the claim"),
        Column("The pilot’s conclusion"),
    ]
    return without_empty(table(view, "claims", "support for the claims.", columns, rows))


def claim_details(edition: Edition) -> list[Block]:
    return [_details(view) for view in _claiming(edition)]


def _details(view: SeriesView) -> Table:
    rows: list[Row] = [
        [
            view.labels[lab],
            view.point_tick(point),
            cells.digits(check.U_claimed),
            Cell(cells.result(point, row)[1], mark="a" * check.reported_above_claim),
            NONE if row.verdict == "pass" else cells.rounded_up(check.U_smallest),
            cells.score(view, row.En, row.verdict),
            _FINDINGS[check.status] if check.U_claimed else Cell("outside the range", "shaded"),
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
            for h in ("Claimed", "Reported", "Least that passes")
        ),
        Column(EN, "number"),
        Column("Claim"),
    ]
    checked = [row for _, _, row in view.rows() if row.claim]
    notes = cells.verdict_notes(row.verdict for row in checked)
    if any(row.claim and row.claim.reported_above_claim for row in checked):
        notes.append(say("$^{'a'}$\xa0Above the claim.").text)
    text = "claimed and reported uncertainties at each point."
    return without_empty(table(view, "claim-points", text, columns, rows, notes, stub=2))

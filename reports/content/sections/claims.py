"""Whether the results support the laboratories' claimed capabilities."""

from analysis.display.series import SeriesView
from analysis.formats.outcome import CLAIM_FINDINGS
from reports.content import cells
from reports.content.cells import EN, NONE, Row, without_empty
from reports.content.describing import say
from reports.content.edition import Edition
from reports.content.sections.grids import table
from reports.document.model import Block, Cell, Column, Table

_FINDINGS = {
    status: Cell(
        words[0].lower() + words[1:],
        "" if status == "supported" else "fail" if status == "not-supported" else "shaded",
    )
    for status, words in CLAIM_FINDINGS.items()
}


def _claiming(edition: Edition) -> list[SeriesView]:
    return [view for view in edition.views if any(row.claim for _, _, row in view.rows())]


def claims(edition: Edition) -> list[Block]:
    rule = say(
        "A claim is supported at a point if the result passes, and the reported uncertainty is at "
        "most 5\xa0% above the claim. With a larger one the comparison tested only the reported "
        "uncertainty, so the claim is supported only at that. If the result does not pass but "
        "would with the claimed uncertainty, the claim covers the deviation, though the reported "
        "uncertainty was too small. Otherwise a result that fails does not support the claim. A "
        "warning, an inconclusive result and a point outside the claimed range give no finding."
    )
    tables: list[Block] = [_summary(edition, view) for view in _claiming(edition)]
    return [rule, *tables] if tables else []


def _summary(edition: Edition, view: SeriesView) -> Table:
    conclusions = {(view.series.key, claim.lab): claim.conclusion for claim in view.series.claims}
    conclusions |= edition.facts.conclusions
    found = {row.claim.status for _, _, row in view.rows() if row.claim}
    statuses = [s for s in CLAIM_FINDINGS if s in (*found, "supported", "not-supported")]
    rows: list[Row] = []
    for lab in view.labs:
        checks = [
            ((point, outcome), row.claim)
            for point, outcome, row in view.rows()
            if row.lab == lab and row.claim
        ]
        if not checks:
            continue
        counts = {s: sum(check.status == s for _, check in checks) for s in statuses}
        above = [place for place, check in checks if check.reported_above_claim]
        rows.append(
            [
                view.labels[lab],
                *(
                    Cell(str(count), "fail" if count and status == "not-supported" else "")
                    for status, count in counts.items()
                ),
                (cells.where(view, above) or "yes") if above else NONE,
                conclusions.get((view.series.key, lab), ""),
            ]
        )
    columns = [
        Column("Laboratory"),
        *(Column(CLAIM_FINDINGS[status], "number", "Points") for status in statuses),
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
            (shown := view.shown(point, row)).U_claimed or NONE,
            Cell(shown.reported[1], mark="a" * check.reported_above_claim),
            shown.U_least or NONE,
            cells.score(shown),
            _FINDINGS[check.status] if check.U_claimed else Cell("no claim here", "shaded"),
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
    unclaimed = (row.claim for row in checked if row.claim and not row.claim.U_claimed)
    notes += dict.fromkeys(f"No claim here: {check.why}" for check in unclaimed)
    text = "claimed and reported uncertainties at each point."
    return without_empty(table(view, "claim-points", text, columns, rows, notes, stub=2))

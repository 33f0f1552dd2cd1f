"""One lab's scores, and its place among the others."""

from collections import Counter
from collections.abc import Sequence

from analysis.display.numbers import Z_LIMITS, score
from analysis.display.round_charts import own_charts
from analysis.display.rounds import Sample, samples_in
from analysis.display.series import SeriesView, capitalised
from reports.content import cells
from reports.content.cells import NONE, Row, counted, filled, listed, pure
from reports.content.facts import OwnDetail, Recipient
from reports.content.rounds.results import FAR_NOTE, further_score, mark_notes, uncertainty_cell
from reports.content.rounds.scores import deciding_score
from reports.content.rounds.tables import SIGMA, by_sample, sign_notes, symbol
from reports.document.model import Block, Cell, Column, Figure, Paragraph
from reports.document.text import Text, joined, rich

Own = Sequence[tuple[Sample, str]]


def own_scores(own: Sequence[tuple[SeriesView, str]], recipient: Recipient) -> list[Block]:
    """`own` has the lab's key in each series."""
    views, keys = [view for view, _ in own], {view.slug: lab for view, lab in own}
    every = ((sample, keys[sample.view.slug]) for sample in samples_in(views))
    placed = [(s, lab) for s, lab in every if lab in s.rows or lab in s.censored]
    if not placed:
        return []
    blocks: list[Block] = [Paragraph(joined((_tally(placed), deciding_score(views))))]
    blocks += _scores(placed, recipient) + _in_groups(placed, recipient)
    if sheets := own_charts([each for each in placed if len(each[0].outcome.reporting) > 1]):
        text = "The results of all laboratories, with yours marked where it is a valid number."
        blocks.append(Figure("figure:own", text, sheets))
    return blocks


def _tally(own: Own) -> str:
    counts = Counter[str | None](s.rows[lab].verdict if lab in s.rows else None for s, lab in own)
    verbs = {
        "pass": ("passes", "pass"),
        "warning": ("gets a warning", "get a warning"),
        "fail": ("fails", "fail"),
        "inconclusive": ("is inconclusive", "are inconclusive"),
        None: ("has no score", "have no score"),
    }
    if len(own) == 1:
        return f"Your result {verbs[next(iter(counts))][0]}."
    parts = (counted(counts[v], *words) for v, words in verbs.items() if counts[v])
    return f"Of your {len(own)} results, {listed(parts)}."


def _detail(sample: Sample, recipient: Recipient) -> OwnDetail:
    return recipient.details.get((sample.view.series.key, sample.point.key), OwnDetail())


def _row(sample: Sample, lab: str, typed: str) -> Row:
    row, censored, view = sample.rows.get(lab), sample.censored.get(lab), sample.view
    y = "" if view.has_items else view.summary(sample.outcome).reference[0]
    stated = filled(y, sample.shown.sigma_pt)
    limit = censored and Cell(typed or censored.text, mark="c" * censored.is_contradicted)
    if row is None:
        return [NONE, NONE, "Censored", limit or NONE, NONE, *stated, *[NONE] * 3]
    shown = view.shown(sample.point, row)
    # With its own item the lab knows its result, and this edition does not.
    value, expanded = ("", "") if view.has_items else shown.reported
    return [
        symbol(sample) if sample.score(row) else NONE,
        cells.judged(sample.score(row), row.verdict),
        capitalised(row.verdict or "not scored"),
        limit or cells.marked(value or NONE, row),
        uncertainty_cell(expanded, row),
        *stated,
        *filled(shown.equivalence[0], *further_score(sample, row)),
    ]


def _scores(own: Own, recipient: Recipient) -> list[Block]:
    samples = [sample for sample, _ in own]
    rows = [(s, _row(s, lab, _detail(s, recipient).typed)) for s, lab in own]
    columns = [
        Column("", "centre", "Your score"),
        Column("Value", "number", "Your score"),
        Column("Verdict", "text", "Your score"),
        *(pure(name, "Your result") for name in ("x_i", "U_i")),
        *map(pure, ("y", SIGMA, "d_i", "z", "ζ")),
    ]
    outcomes = [s.rows[lab] for s, lab in own if lab in s.rows]
    notes: list[Text] = mark_notes(samples, outcomes)
    notes += sign_notes(samples, outcomes) if outcomes else []
    if any(lab in s.censored and s.censored[lab].is_contradicted for s, lab in own):
        notes.append(rich(FAR_NOTE))
    notes += dict.fromkeys(f"Reason: {row.reason}" for row in outcomes if row.reason)
    if any(sample.view.has_items for sample in samples):
        notes.append("The deviation is your result minus the value of your own item.")
    return by_sample("own-scores", "Your scores and results.", columns, rows, notes)


def _in_groups(own: Own, recipient: Recipient) -> list[Block]:
    details = ((sample, _detail(sample, recipient)) for sample, _ in own)
    rows: list[tuple[Sample, Row]] = [
        (sample, [each.group, cells.judged(score(each.group_score, Z_LIMITS), each.group_verdict)])
        for sample, each in details
        if each.group_score is not None
    ]
    columns = [Column("Your method"), Column("Score", "number")]
    caption = "Your scores among the laboratories that used your method. They give no verdict."
    return by_sample("own-groups", caption, columns, rows, with_unit=False)

"""What a bilateral report leads with: the difference between its two laboratories."""

from analysis.display import charts
from analysis.display.series import Place, SeriesView, in_sentence
from analysis.formats.outcome import Pair
from reports.content import cells
from reports.content.cells import ABS_EN, EN, Row, without_empty
from reports.content.describing import described
from reports.content.edition import Edition
from reports.content.scoring import pairs_method
from reports.content.sections.grids import caption, table
from reports.content.usual import is_bilateral
from reports.document.model import Block, Column, Datum, Figure, Table, pair_key
from reports.document.text import Text, joined, rich


def two_labs(edition: Edition) -> list[SeriesView]:
    """The series of a bilateral comparison in which there is one pair."""
    return [v for v in edition.views if is_bilateral(edition.facts) and len(v.paired_labs) == 2]


def _ordered(view: SeriesView) -> tuple[str, str]:
    """The pilot's result is the one that is subtracted."""
    first, second = sorted(view.paired_labs, key=lambda lab: lab == view.series.pilot)
    return first, second


def _pairs(view: SeriesView) -> list[tuple[Place, Pair]]:
    labs = _ordered(view)
    return [(place, pair) for place in view.places if (pair := place[1].pair_table().get(labs))]


def in_words(edition: Edition) -> Text:
    return joined(_in_words(edition, view) for view in two_labs(edition))


def _in_words(edition: Edition, view: SeriesView) -> Text:
    first, second = (view.labels[lab] for lab in _ordered(view))
    series = f" ({in_sentence(view.title)})" * (len(edition.views) > 1)
    pairs = _pairs(view)
    if len(pairs) == 1:
        (((point, outcome), pair),) = pairs
        d, expanded, En = view.summary(outcome).pair(pair)
        return rich(
            "The result of {first} minus that of {second}{at} is {d}, with an expanded "
            "uncertainty of {U}" + " ($E_{'n'}$\xa0=\xa0{En})" * bool(En) + ".",
            first=first,
            second=second,
            at=(point.label and f" at {point.label}") + series,
            d=cells.difference_in_text(view, d),
            U=cells.difference_in_text(view, expanded),
            En=En,
        )
    parts = [
        f"{words} at {cells.where(view, places)}"
        for verdict, words in cells.en_ranges(view.series.method).items()
        if (places := [place for place, pair in pairs if pair.verdict == verdict])
    ]
    opening = f"For the difference between {first} and {second}{series}, "
    return (opening, *ABS_EN, f" {', and '.join(parts)}.") if parts else ""


def difference(edition: Edition) -> list[Block]:
    views = two_labs(edition)
    blocks: list[Block] = []
    for view in views:
        blocks.append(_table(view))
        if len(pairs := _pairs(view)) > 1:
            first, second = (view.labels[lab] for lab in _ordered(view))
            text = caption(view, "{a} minus {b}. Bars are $U(d_{ij})$.", a=first, b=second)
            blocks.append(
                Figure(f"figure:difference:{view.slug}", text, charts.pair_charts(view, pairs))
            )
    return blocks + described(views, pairs_method)


def _table(view: SeriesView) -> Table:
    labs, pairs = _ordered(view), _pairs(view)
    rows: list[Row] = []
    for (point, outcome), pair in pairs:
        d, expanded, En = view.summary(outcome).pair(pair)
        own = (outcome.lab(lab) for lab in labs)
        both = [view.shown(point, row).reported if row else ("", "") for row in own]
        numbers: Row = [*cells.filled(d, expanded), cells.judged(En, pair.verdict)]
        data = (Datum(view.slug, name, point.key, pair_key(*labs)) for name in ("d", "U(d)", "En"))
        reported = cells.filled(*both[0], *both[1])
        rows.append([view.point_tick(point), *reported, *map(cells.showing, numbers, data)])
    columns = [cells.point_column(view)]
    for lab, index in zip(labs, "ij", strict=True):
        columns.append(cells.quantity(f"x_{index}", view, view.labels[lab]))
        columns.append(cells.difference(f"U_{index}", view, view.labels[lab]))
    columns += [cells.difference(symbol, view) for symbol in ("d_{ij}", "U(d_{ij})")]
    columns.append(Column(EN, "number"))
    notes = cells.verdict_notes(view, (pair.verdict for _, pair in pairs))
    if any(pair.traceable for _, pair in pairs):
        notes.append("One is traceable to the other, but they are treated as independent here.")
    text = "the results of the two laboratories, and their difference."
    return without_empty(table(view, "difference", text, columns, rows, notes))

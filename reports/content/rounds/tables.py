"""What the tables of a round share."""

from collections.abc import Iterable, Sequence

from analysis.display.rounds import Sample
from analysis.formats.assessment import CensoredResult
from analysis.formats.outcome import LabOutcome
from reports.content import cells
from reports.content.cells import NONE, Row, without_empty
from reports.document.model import Block, Cell, Column, Datum, Table
from reports.document.text import Text, rich

SYMBOLS = {
    "en": cells.EN,
    "z": rich("$z$"),
    "z-prime": rich("$z′$"),
    "zeta": rich("$ζ$"),
    "percent": rich("$D$\xa0/\xa0%"),
}
SIGMA = "σ_{'pt'}"


def symbol(sample: Sample) -> Text:
    return SYMBOLS[sample.outcome.verdict_by]


def checked(text: Text | Cell, sample: Sample, quantity: str, lab: str = "") -> Cell:
    """A number that `pilotlab verify` checks."""
    return cells.showing(text or NONE, Datum(sample.view.slug, quantity, sample.point.key, lab))


def score_cell(sample: Sample, row: LabOutcome) -> Cell:
    return checked(cells.judged(sample.score(row), row.verdict), sample, "score", row.lab)


def censored_cell(result: CensoredResult) -> Cell:
    """Short enough for a column of numbers. The table of censored results has the words."""
    text = result.side + ("limit" if result.limit is None else f"{result.limit:f}")
    return Cell(text, "muted", "c" * result.is_contradicted)


def sign_notes(samples: Sequence[Sample], rows: Iterable[LabOutcome] | None = None) -> list[Text]:
    """What the marks of the scores mean, for each score that decides."""
    given = None if rows is None else {row.verdict for row in rows}
    notes: list[Text] = []
    for views in cells.by_limits([sample.view for sample in samples]):
        present = given or {row.verdict for view in views for _, _, row in view.rows()}
        notes += cells.signs(*cells.deciding_in(views), present)
    return notes


def by_sample(
    name: str,
    caption: Text,
    columns: Sequence[Column],
    rows: Sequence[tuple[Sample, Row]],
    notes: Sequence[Text] = (),
    with_unit: bool = True,
) -> list[Block]:
    """A table whose rows begin with their measurand, sample and unit."""
    if not rows:
        return []
    first = rows[0][0]
    has_points = any(sample.point.label for sample, _ in rows)
    has_samples = any(sample.view.series.artefact for sample, _ in rows)
    second = "Sample, point" if has_points and has_samples else "Point" if has_points else "Sample"
    lead = [Column("Measurand"), Column(second), Column("Unit")]
    whole: list[Row] = [
        [s.measurand, s.name, s.view.series.unit * bool(with_unit and s.view.per_unit), *row]
        for s, row in rows
    ]
    key = f"table:{name}:{first.view.slug}"
    return [without_empty(Table(key, caption, [*lead, *columns], whole, notes, stub=2))]

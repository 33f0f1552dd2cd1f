"""The appendix with the numbers that the text shows as curves."""

from reports.content.edition import Edition
from reports.content.sections.curves import equivalence_by_point
from reports.content.sections.reference import point_tables
from reports.content.sections.stability import uncertainty_table
from reports.document.model import Block


def points(edition: Edition) -> list[Block]:
    blocks: list[Block] = []
    for view in (view for view in edition.views if view.is_dense):
        blocks += uncertainty_table(view) + point_tables(view)
        blocks += [equivalence_by_point(view)] if view.scored else []
    return blocks

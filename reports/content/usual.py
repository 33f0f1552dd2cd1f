"""What a report prints until the pilot switches a section or an appendix on or off."""

from collections.abc import Sequence

from analysis.display.series import SeriesView
from reports.content.facts import Facts

# The workbook has the pairs, and the protocol is a document of its own.
_ON_REQUEST = ("pairs", "claim-points", "protocol")
# With two laboratories, the tables of the report itself contain this.
_NOT_IN_BILATERAL = ("summary", "reported")


def is_usual(key: str, facts: Facts, views: Sequence[SeriesView]) -> bool:
    if key == "calculation":
        return any(map(_needs_details, views))
    return key not in _ON_REQUEST + _NOT_IN_BILATERAL * (facts.kind == "bilateral")


def _needs_details(view: SeriesView) -> bool:
    """Whether the method uses numbers that only the details of the calculation show."""
    return view.has_z or any(
        row.d_interval
        or row.U_d_with_tau
        or row.reference_at_date is not None
        or row.inconclusive_measure is not None
        for _, _, row in view.rows()
    )

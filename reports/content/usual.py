"""What a report prints until the pilot switches a section or an appendix on or off."""

from collections.abc import Sequence

from analysis.display.series import SeriesView
from reports.content.facts import Facts

# The workbook has the pairs, and the protocol is a document of its own.
_ON_REQUEST = ("pairs", "claim-points", "protocol")
_MOST_NUMBERS = 400  # More results of series that are drawn as curves go to the workbook only.


def is_bilateral(facts: Facts) -> bool:
    """Its report leads with the difference of the two labs, and has no plots that compare many."""
    return facts.kind == "bilateral"


def is_usual(key: str, facts: Facts, views: Sequence[SeriesView]) -> bool:
    if key == "points":
        dense = [view for view in views if view.is_dense]
        return 0 < sum(len(view.places) * len(view.labs) for view in dense) <= _MOST_NUMBERS
    views = [view for view in views if not (view.is_dense or view.is_round)]
    if key == "calculation":
        return any(map(_needs_details, views))
    if key == "reported":
        more = (views and facts.own_readings) or facts.extra_points
        return bool(more) or any(_reports_more(view, facts) for view in views)
    if key == "summary":
        return not is_bilateral(facts)
    return key not in _ON_REQUEST


def _reports_more(view: SeriesView, facts: Facts) -> bool:
    """Whether the forms contain anything that the table of results does not show as typed."""
    results = [result for point in view.series.points for result in point.results]
    stated = {(r.uncertainty.k, r.uncertainty.percent_of) for r in results if r.uncertainty}
    undated = set(facts.undated)
    if view.has_items:  # Its table of results has a row for each, with its coverage factor.
        rows = [row for _, _, row in view.rows()]
        more = any(r.reference_reading or r.indicated or r.sd or r.dof for r in results)
        return more or len(results) > len(rows) or any(row.notes for row in rows)
    return (
        len(results) > sum(row.as_reported for _, _, row in view.rows())
        or len(stated) > 1
        or any(not k or percent for k, percent in stated)
        or any(r.date and (view.series.key, r.lab, r.run) not in undated for r in results)
        or any(r.reference_reading or r.indicated or r.sd or r.dof for r in results)
        or any(r.u_base or r.u_repeatability or r.u_ts for r in results)
    )


def _needs_details(view: SeriesView) -> bool:
    """Whether the method uses numbers that only the details of the calculation show."""
    return view.has_z or any(
        row.d_interval
        or row.U_d_with_tau
        or row.reference_at_date is not None
        or row.inconclusive_measure is not None
        for _, _, row in view.rows()
    )

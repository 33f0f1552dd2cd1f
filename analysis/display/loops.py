"""Joined loops as one series, so that all their labs stand in one table and one plot."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from analysis.display.series import SeriesView, capitalised
from analysis.formats.outcome import PointOutcome, SeriesOutcome
from analysis.formats.snapshot import Point, Series


def are_joined(first: Series, second: Series) -> bool:
    fitted = all(each.method.name == "gls" and not each.link for each in (first, second))
    return fitted and first.loop_group is not None and first.loop_group == second.loop_group


def joined_views(views: Sequence[SeriesView]) -> list[SeriesView]:
    """One for each group of loops. Only its degrees of equivalence have a meaning."""
    groups = {
        tuple(n for n, other in enumerate(views) if are_joined(view.series, other.series)): None
        for view in views
    }
    return [_as_one([views[n] for n in group]) for group in groups if len(group) > 1]


def _as_one(loops: Sequence[SeriesView]) -> SeriesView:
    first = loops[0]
    count = Counter(lab for loop in loops for lab in loop.labs)
    labels = {
        f"{lab} {n}": label + f" ({loop.series.artefact or loop.title})" * (count[lab] > 1)
        for lab, label in first.labels.items()
        for n, loop in enumerate(loops)
        if lab in loop.labs and lab not in loop.series.unscored
    }
    points: dict[str, Point] = {}
    outcomes: dict[str, PointOutcome] = {}
    for n, loop in enumerate(loops):
        for point, outcome in loop.places:
            if outcome.reference:
                points.setdefault(point.label, point.but(results=()))
                so_far = outcomes.get(point.label) or outcome.but(labs=())
                rows = (row.but(lab=f"{row.lab} {n}") for row in outcome.labs)
                scored = (row for row in rows if row.lab in labels)
                outcomes[point.label] = so_far.but(labs=(*so_far.labs, *scored))
    measurand = first.series.measurand
    return replace(
        first,
        series=first.series.but(points=tuple(points.values()), unscored=()),
        outcome=SeriesOutcome(key=first.series.key, points=tuple(outcomes.values())),
        labels=labels,
        slug=f"all-loops-{first.slug}",
        title=f"{capitalised(measurand)}, all loops" if measurand else "All loops",
    )

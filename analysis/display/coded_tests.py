"""What a coded reader may see of methods, censored results and test items.

Labs know each other's methods. So no code is ever shown with its method, or with its score in its
group, and the figures of a group are shown only if they say nothing about a few labs.
"""

from collections.abc import Callable
from decimal import Decimal

from analysis.formats.assessment import (
    SMALLEST_GROUP,
    Assessment,
    CensoredResult,
    CensoredRow,
    ItemStudy,
    StudiedItem,
)
from analysis.formats.outcome import PointOutcome
from analysis.formats.snapshot import Point


def coded_assessment(found: Assessment, hide: Callable[[str], str]) -> Assessment:
    """The results outside the groups shown follow from the totals, so they must be many."""
    shown = [group for group in found.groups if group.n >= SMALLEST_GROUP]
    others = (found.summary.n if found.summary else 0) - sum(group.n for group in shown)
    if 0 < others < SMALLEST_GROUP:
        shown = shown[:-1]
    return found.but(groups=tuple(group.but(name=hide(group.name)) for group in shown))


def coded_censored(result: CensoredResult) -> CensoredResult:
    """In one spelling, since a lab's own words can show its language."""
    words = "below its limit" if result.side == "<" else "above its limit"
    return result.but(text=words if result.limit is None else f"{result.side}{result.limit:f}")


def coded_inputs(coded: Point, point: Point, outcome: PointOutcome) -> Point:
    """Adds to `coded` what the scores of a test need. It has one result for each lab so far."""
    repeats = {row.lab: row.repeats for row in outcome.labs}
    typed = {(result.lab, Decimal(result.value)): result.value for result in point.results}
    results = [
        result.but(value=typed.get((result.lab, value), str(value)), repeat=n)
        if repeats[result.lab]
        else result
        for result in coded.results
        for n, value in enumerate(repeats[result.lab] or (Decimal(0),), 1)
    ]
    censored = (
        CensoredRow(
            lab=each.lab,
            side=each.side,
            limit=None if each.limit is None else str(each.limit),
            text=each.text,
        )
        for each in outcome.censored
        if each.value_used is None
    )
    study = point.item_study and ItemStudy(
        homogeneity=_numbered(point.item_study.homogeneity),
        stability=_numbered(point.item_study.stability),
        allowance=point.item_study.allowance,
    )
    return coded.but(results=tuple(results), censored=tuple(censored), item_study=study)


def _numbered(items: tuple[StudiedItem, ...]) -> tuple[StudiedItem, ...]:
    return tuple(item.but(name=str(n)) for n, item in enumerate(items, 1))

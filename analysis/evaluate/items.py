"""Compares each result with the reference value of its own item."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from analysis import engine
from analysis.evaluate.entries import Entry
from analysis.evaluate.periods import turned
from analysis.formats.decimals import EXACT
from analysis.formats.items import OwnItem, OwnItems
from analysis.formats.outcome import Note
from analysis.formats.snapshot import Point, Series


def with_items(
    series: Series, point: Point, entries: Sequence[Entry]
) -> tuple[list[Entry], list[Note]]:
    """The entries with their items. One whose item has no reference value is left out."""
    items = series.items_at(point)
    if items is None and point.items:
        text = (
            "Each item has its own reference value, but this method compares the results as if "
            "all items were alike. The method “Assigned value” uses those values."
        )
        return list(entries), [Note(code="items-ignored", text=text)]
    if items is None or items.applied:
        return list(entries), []
    values = {each.lab: each for each in items.values}
    # With a limit and its deviation, a coded report would give the item's value.
    censored = {row.lab for row in point.censored}
    limits = [entry.lab for entry in entries if entry.lab in censored]
    entries, kept = [entry for entry in entries if entry.lab not in censored], []
    for entry in entries:
        if stated := values.get(entry.lab):
            value = Decimal(stated.value)
            if series.period:
                value = turned(value, entry.value, Decimal(series.period))
            item = OwnItem(number=stated.number, result=entry.value, value=value, u=stated.standard)
            kept.append(replace(entry, item=item))
    lacking = tuple(dict.fromkeys(entry.lab for entry in entries if entry.lab not in values))
    text = "The result of {labs} is not evaluated, because its item has no reference value."
    notes = [Note(code="no-item-value", text=text, labs=(lab,)) for lab in lacking]
    text = "The result of {labs} is a limit, so it is not compared with the value of its item."
    notes += [Note(code="no-item-value", text=text, labs=(lab,)) for lab in limits]
    if point.assigned:
        text = "The items have their own reference values, so the assigned value is not used."
        notes.append(Note(code="no-item-value", text=text))
    if series.method.verdict_by == "percent":
        text = "There is no score in per cent: with d, it would show the value of each lab’s item."
        notes.append(Note(code="no-item-value", text=text))
    return kept, notes


def per_cent_base(series: Series, entry: Entry) -> float:
    """A coded report cannot leave out a score that gives the verdict, so there is then none."""
    return float(entry.item.value) if entry.item and series.method.verdict_by != "percent" else 0.0


def evaluated_value(entry: Entry) -> Decimal:
    return EXACT.subtract(entry.value, entry.item.value) if entry.item else entry.value


def common_reference(items: OwnItems) -> engine.Assigned:
    return engine.Assigned(0.0, float(items.u_common))

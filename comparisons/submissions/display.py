"""A form's numbers, arranged for the pages."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from itertools import pairwise
from statistics import mean, stdev
from typing import Any, TypeVar

from comparisons.phrases import Words, with_unit
from comparisons.rounding import with_uncertainty
from comparisons.submissions.corrections import row_key
from comparisons.submissions.entry import Entry
from comparisons.submissions.layout import CONDITIONS, FormLayout
from comparisons.submissions.models import Result
from comparisons.tables.headings import heading_of

T = TypeVar("T")


@dataclass(frozen=True)
class Shown:
    """One row: `cells` are pairs of text and whether it differs from the revision before."""

    point: str
    cells: list[tuple[str, bool]]
    remark: str = ""


def point_heading(layout: FormLayout) -> str:
    return ", ".join(with_unit(axis["name"], axis["unit"]) for axis in layout.measurand.axes)


def cells_of(result: Result, layout: FormLayout, with_units: bool = True) -> dict[str, str]:
    """By heading. Each kind of uncertainty has its own, so none can be taken for another."""
    unit, expanded = layout.measurand.unit * with_units, result.uncertainty_kind == "expanded"
    base = layout.measurand.relative_base
    kind = "expanded uncertainty U" if expanded else "standard uncertainty u"
    uncertainty = (
        f"Relative {kind} (% of {base})" if result.is_relative else kind[0].upper() + kind[1:]
    )
    if with_units and not result.is_relative:
        uncertainty = with_unit(uncertainty, layout.measurand.unit_of_uncertainty)
    return {
        "Repeat": "" if result.repeat is None else str(result.repeat),
        **{heading_of(c): result.readings.get(c.key, "") for c in layout.reading_columns},
        with_unit("Result", unit): result.value or Words(result.shown),
        uncertainty: result.uncertainty,
        "k": result.k,
        with_unit("Base uncertainty", unit): result.u_base,
        "Degrees of freedom": result.dof,
        **{column.heading: Words(result.texts.get(column.key, "")) for column in layout.texts},
        "Date": str(result.measured_on or "").replace("-", "\N{NON-BREAKING HYPHEN}"),
    }


def used_headings(rows: Sequence[Mapping[str, str]]) -> list[str]:
    every = dict.fromkeys(heading for row in rows for heading in row)
    return [heading for heading in every if any(row.get(heading) for row in rows)]


def as_read(entry: Entry, layout: FormLayout) -> dict[str, Any]:
    """The context of `submissions/as_read.html`."""
    cells = [cells_of(result, layout) for result in entry.results]
    headings, warned = used_headings(cells), {warning["row"] for warning in entry.warnings}
    rows = [
        Shown(
            result.point_text,
            [(row.get(heading, ""), False) for heading in headings],
            "Not evaluated" if not result.point_id else "Check" * (result.position in warned),
        )
        for result, row in zip(entry.results, cells, strict=True)
    ]
    reported = {result.point_id for result in entry.results}
    return {
        "point_heading": point_heading(layout),
        "headings": headings,
        "rows": rows,
        "has_remarks": any(row.remark for row in rows),
        "skipped": [str(point) for point in layout.points if point.id not in reported],
        "repeats": repeats_of(entry.results),
        "warnings": entry.warnings,
        "notes": entry.notes,
        "conditions": [
            (heading_of(c), entry.conditions[c.key])
            for c in CONDITIONS
            if c.key in entry.conditions
        ],
    }


def repeats_of(results: Sequence[Result]) -> list[tuple[str, int, str, str]]:
    """Point, count, mean, and the mean's type A uncertainty s/√n (JCGM 100, 4.2.3)."""
    at = defaultdict(list)
    censored = {result.point_text for result in results if result.censored}
    for result in results:
        if result.point_text not in censored:
            at[result.point_text].append(Decimal(result.value))
    with localcontext(prec=60):
        return [
            (point, len(xs), *with_uncertainty(mean(xs), stdev(xs) / Decimal(len(xs)).sqrt()))
            for point, xs in at.items()
            if len(xs) > 1
        ]


def side_by_side(entries: Mapping[str, Entry], layout: FormLayout) -> dict[str, Any]:
    """The context of `submissions/side_by_side.html`: a group of columns under each title."""
    points: dict[tuple[str, int | None], str] = {}
    tables = []
    for entry in entries.values():
        tables.append({row_key(result): cells_of(result, layout) for result in entry.results})
        for result in entry.results:
            points.setdefault(row_key(result), result.point_text)
    # A column that a revision drops is shown once more, so that the loss can be seen.
    groups = [
        used_headings([*before.values(), *now.values()]) if now else ["Withdrawn"]
        for before, now in _with_previous(tables)
    ]
    rows = []
    for key, point in points.items():
        cells = []
        for (earlier, table), headings in zip(_with_previous(tables), groups, strict=True):
            now, before = table.get(key, {}), earlier.get(key, {})
            withdrawn = bool(before) and not table
            cells += [
                (now.get(h, ""), withdrawn or now.get(h, "") != before.get(h, "")) for h in headings
            ]
        rows.append(Shown(point, cells))
    conditions = []
    for column in CONDITIONS:
        if any(texts := [entry.conditions.get(column.key, "") for entry in entries.values()]):
            cells = [(text, text != was) for was, text in _with_previous(texts)]
            conditions.append(Shown(heading_of(column), cells))
    return {
        "point_heading": point_heading(layout),
        "groups": list(zip(entries, groups, strict=True)),
        "rows": rows,
        "conditions": conditions,
    }


def before_and_after(entry: Entry, title: str, layout: FormLayout) -> dict[str, Any]:
    before = {f"Revision {entry.replaces.revision}": entry.replaces} if entry.replaces else {}
    return side_by_side(before | {title: entry}, layout)


def _with_previous(items: Sequence[T]) -> Iterator[tuple[T, T]]:
    """The first goes with itself."""
    return pairwise([*items[:1], *items])

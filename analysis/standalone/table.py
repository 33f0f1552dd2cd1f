"""From the rows of a table to a snapshot."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from analysis.formats.assessment import CensoredRow
from analysis.formats.method import Method
from analysis.formats.snapshot import (
    Coordinate,
    Covariance,
    Exclusion,
    Lab,
    Link,
    ParentPoint,
    ParentResult,
    Point,
    Result,
    Series,
    Snapshot,
    StatedValue,
    Traceability,
    TransferStandard,
    Uncertainty,
)
from analysis.standalone.items import items_in
from analysis.standalone.preparation import Preparation
from comparisons import tables
from comparisons.errors import Problem, Refused
from comparisons.tables import Reading, ResultRow, point_key

Base = Literal["result", "reference"]


@dataclass(frozen=True)
class Choices:
    """What the table itself does not say. Labs are named as in the table."""

    method: Method
    seed: int = 1
    base: Base = "result"
    pilot: str | None = None
    u_ts_from: Literal["stated", "range", "sd"] = "stated"
    u_ts_in: Literal["labs", "reference", "en"] = "labs"
    correlations: Sequence[Covariance] = ()
    join_loops: bool = False
    loop_correlation: float = 0.0
    assigned: StatedValue | None = None  # for every point
    assigned_rows: Sequence[ResultRow] = ()
    sigma_pt: str | None = None
    u_assigned_common: str | None = None  # not None where each lab's item has its own value
    link: Link | None = None
    parent_references: Sequence[ResultRow] = ()
    parent_results: Sequence[ResultRow] = ()
    preparation: Preparation = field(default_factory=Preparation)


def snapshot_of(reading: Reading, choices: Choices, name: str = "") -> Snapshot:
    labs = list(dict.fromkeys(row.lab for row in reading.rows))
    problems = [*_unknown_labs(reading.rows, choices, labs), *_mixed(reading.rows, choices)]
    problems += [*_baseless(reading.rows, choices.base), *_absent_run(reading.rows, choices)]
    problems += choices.preparation.problems(reading)
    if problems:
        raise Refused(*problems)
    groups = defaultdict(list)
    for row in choices.preparation.combinable(reading.rows):
        groups["" if choices.preparation.combine else row.artefact, row.measurand].append(row)
    return Snapshot(
        comparison=name,
        seed=choices.seed,
        labs=tuple(Lab(key=lab, label=lab) for lab in labs),
        series=tuple(
            choices.preparation.applied(_series(str(number), rows, choices, reading.point_unit))
            for number, rows in enumerate(groups.values(), 1)
        ),
    )


def _unknown_labs(
    rows: Sequence[ResultRow], choices: Choices, labs: list[str]
) -> Iterator[Problem]:
    named = [(choices.pilot, "--pilot"), (choices.method.reference_lab, "--reference-lab")]
    named += [(lab, "--correlation") for each in choices.correlations for lab in each.labs]
    named += [(row.traceable_to, f"{row.place}, column traceable_to") for row in rows]
    known = set(labs)
    for lab, place in named:
        if lab and lab not in known:
            yield Problem(f"The table has no laboratory “{lab}”.", place)
    for row in rows:
        if row.traceable_to == row.lab:
            yield Problem("A laboratory cannot be traceable to itself.", row.place)
        if choices.method.drift and row.date is None:
            yield Problem("A drift needs the date of every result.", row.place)


def _baseless(rows: Sequence[ResultRow], base: Base) -> Iterator[Problem]:
    for row in rows:
        size = row.value if base == "result" else row.extras.get("reference")
        if row.uncertainty.relative and not (size and Decimal(size)):
            of = "value" if base == "result" else "reference"
            lack = "zero" if size else "empty"
            yield Problem(
                f"The uncertainty is in per cent of this cell, which is {lack}. "
                "State it in the unit of the result, or change --relative-base.",
                f"{row.place}, column {of}",
            )


def _absent_run(rows: Sequence[ResultRow], choices: Choices) -> Iterator[Problem]:
    runs = {_run_key(row, choices) for row in rows if row.lab == choices.pilot}
    wanted = choices.method.pilot_run
    if runs and isinstance(wanted, int) and wanted > len(runs):
        yield Problem(f"The pilot has no run {wanted}: the table has {len(runs)}.", "--pilot-run")


def _mixed(rows: Sequence[ResultRow], choices: Choices) -> Iterator[Problem]:
    """Repeats become one result, so they must agree on how it is treated."""
    first: dict[tuple[object, ...], ResultRow] = {}
    for row in rows:
        key = row.artefact, row.measurand, row.point, row.lab, _run_key(row, choices)
        other = first.setdefault(key, row)
        for column in ("include", "traceable_to"):
            if getattr(other, column) != getattr(row, column):
                message = f"“{column}” differs from {other.place}, with which this is averaged."
                yield Problem(message, row.place)


def _run_key(row: ResultRow, choices: Choices) -> str:
    """Rows are repeats, unless a drift sets them apart by date or they are runs or rounds."""
    if choices.method.drift:
        return str(row.date)
    has_runs = row.lab == choices.pilot or choices.preparation.combine
    return (row.repeat or str(row.date or "")) if has_runs else ""


def _series(key: str, rows: list[ResultRow], choices: Choices, point_unit: str) -> Series:
    def whose(row: ResultRow) -> tuple[str, str]:
        # A lab may have measured its points on different days, so dates count point by point.
        return row.lab, row.point if choices.method.drift or not row.repeat else ""

    visits: dict[tuple[str, str], list[str]] = defaultdict(list)
    at_point = defaultdict(list)
    for row in rows:
        at_point[row.point].append(row)
        if _run_key(row, choices) not in visits[whose(row)]:
            visits[whose(row)].append(_run_key(row, choices))
    for own in visits.values():
        own.sort(key=lambda run: (len(run), run))

    def run_of(row: ResultRow) -> int:
        return visits[whose(row)].index(_run_key(row, choices)) + 1

    points = [
        Point(
            key=text,
            label=f"{text} {point_unit}".strip() if text else "",
            coordinates=(Coordinate(name="Point", value=text, unit=point_unit),) if text else (),
            results=tuple(_result(row, run_of(row), choices) for row in own if not row.censored),
            censored=tuple(_censored(row, run_of(row)) for row in own if row.censored),
            u_ts=_shared_u_ts(own, choices.base),
            assigned=_stated_at(choices.assigned_rows, own[0]) or choices.assigned,
            sigma_pt=choices.sigma_pt,
            parent=_parent(choices, own),
            items=items_in(own, choices.u_assigned_common),
        )
        for text, own in at_point.items()
    ]
    units = {row.unit for row in rows}
    stated = choices.u_ts_from != "stated" or any(row.u_ts for row in rows)
    return Series(
        key=key,
        artefact=rows[0].artefact,
        measurand=rows[0].measurand,
        unit=units.pop() if len(units) == 1 else "",
        is_error=choices.base == "reference",
        points=tuple(points),
        method=choices.method,
        pilot=choices.pilot,
        transfer_standard=TransferStandard(
            source=choices.u_ts_from if stated else "none", placement=choices.u_ts_in
        ),
        traceability=tuple(_traceability(rows)),
        covariances=tuple(choices.correlations),
        exclusions=tuple(
            Exclusion(
                kind="pilot",
                reason="The table keeps it out of the reference value.",
                lab=row.lab,
                point=row.point,
                artefact=row.artefact if choices.preparation.combine else None,
                run=run_of(row) if len(visits[whose(row)]) > 1 else None,
            )
            for row in rows
            if not row.include
        ),
        link=choices.link,
        loop_group=f"loops of {rows[0].measurand}" if choices.join_loops else None,
        loop_correlation=choices.loop_correlation,
    )


def _uncertainty(given: tables.Uncertainty, base: Base = "result") -> Uncertainty:
    return Uncertainty(
        value=given.text, k=given.k or None, percent_of=base if given.relative else None
    )


def _result(row: ResultRow, run: int, choices: Choices) -> Result:
    base, preparation = choices.base, choices.preparation
    return Result(
        lab=row.lab,
        value=row.value,
        uncertainty=_uncertainty(row.uncertainty, base) if row.uncertainty else None,
        group=row.group,
        run=run,
        artefact=row.artefact if preparation.combine else "",
        readings=preparation.readings(row),
        repeat=int(row.repeat) if row.repeat.isdecimal() else None,
        date=row.date,
        dof=row.dof or None,
        reference_reading=row.extras.get("reference"),
        u_base=_uncertainty(row.u_base, base) if row.u_base else None,
        u_ts=_uncertainty(row.u_ts, base) if row.u_ts else None,
    )


def _censored(row: ResultRow, run: int) -> CensoredRow:
    assert row.censored
    return CensoredRow(
        lab=row.lab,
        side=row.censored.side,
        limit=row.value or None,
        text=row.censored.typed,
        run=run,
        repeat=int(row.repeat) if row.repeat.isdecimal() else None,
        date=row.date,
        group=row.group,
    )


def _shared_u_ts(rows: Sequence[ResultRow], base: Base) -> Uncertainty | None:
    u_ts = rows[0].u_ts
    return _uncertainty(u_ts, base) if u_ts and all(row.u_ts == u_ts for row in rows) else None


def _traceability(rows: Sequence[ResultRow]) -> Iterator[Traceability]:
    sources: dict[str, dict[str, str]] = defaultdict(dict)
    for row in rows:
        sources[row.lab][row.point] = row.traceable_to
    for lab, by_point in sources.items():
        everywhere = len(set(by_point.values())) == 1
        for point, source in list(by_point.items())[: 1 if everywhere else None]:
            if source:
                yield Traceability(lab=lab, source=source, point=None if everywhere else point)


def _matching(rows: Sequence[ResultRow], own: ResultRow) -> list[ResultRow]:
    return [
        row.in_unit(own.unit)
        for row in rows
        if point_key(row.point) == point_key(own.point)
        and row.artefact.casefold() in ("", own.artefact.casefold())
        and row.measurand.casefold() in ("", own.measurand.casefold())
    ]


def _stated_at(rows: Sequence[ResultRow], own: ResultRow) -> StatedValue | None:
    found = _matching(rows, own)
    if len(found) > 1:
        raise Refused(Problem("A second stated value for one point.", found[1].place))
    if not found:
        return None
    return StatedValue(value=found[0].value, uncertainty=_uncertainty(found[0].uncertainty))


def _parent(choices: Choices, rows: Sequence[ResultRow]) -> ParentPoint | None:
    reference = _stated_at(choices.parent_references, rows[0])
    if reference is None:
        return None
    labs = {row.lab.casefold(): row.lab for row in rows}
    results = [
        ParentResult(lab=labs[name], value=row.value, uncertainty=_uncertainty(row.uncertainty))
        for row in _matching(choices.parent_results, rows[0])
        if (name := row.lab.casefold()) in labs
    ]
    return ParentPoint(reference=reference, results=tuple(results))

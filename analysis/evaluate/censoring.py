"""Results such as "<0.5". One censored repeat makes the lab's whole result a censored one."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from analysis.formats.assessment import CensoredResult, CensoredRow
from analysis.formats.decimals import EXACT, mean_of
from analysis.formats.snapshot import Point, Result, Series

Rows = Sequence[Result | CensoredRow]


def _substitute(row: CensoredRow, treatment: str) -> Decimal | None:
    if row.limit is None or treatment == "leave-out":
        return None
    limit = Decimal(row.limit)
    if treatment == "limit":
        return limit
    return EXACT.divide(limit, 2) if row.side == "<" and limit > 0 else None


def _censored_runs(point: Point) -> dict[tuple[str, int], Rows]:
    runs: dict[tuple[str, int], list[Result | CensoredRow]] = defaultdict(list)
    censored = {(row.lab, row.run) for row in point.censored}
    for row in point.reported if censored else ():
        if (row.lab, row.run) in censored:
            runs[row.lab, row.run].append(row)
    return {key: sorted(rows, key=lambda row: row.repeat or 0) for key, rows in runs.items()}


def _treated(rows: Rows, treatment: str) -> list[Result]:
    """All of a run's repeats as numbers, or none."""
    results = []
    for row in rows:
        if isinstance(row, Result):
            results.append(row)
        elif (value := _substitute(row, treatment)) is None:
            return []
        else:
            same = row.model_dump(include={"lab", "run", "repeat", "date", "group", "revision"})
            results.append(Result(value=str(value), **same))
    return results


def results_used(series: Series, point: Point) -> list[Result]:
    """The rows that are evaluated, once the method's treatment is applied."""
    runs = _censored_runs(point)
    plain = [row for row in point.results if (row.lab, row.run) not in runs]
    return plain + [row for own in runs.values() for row in _treated(own, series.method.censored)]


def censored_runs(series: Series, point: Point) -> dict[tuple[str, int], CensoredResult]:
    """By lab and run."""
    return {
        key: _result(rows, series.method.censored) for key, rows in _censored_runs(point).items()
    }


def _result(rows: Rows, treatment: str) -> CensoredResult:
    censored = [row for row in rows if isinstance(row, CensoredRow)]
    figures = [row.limit if isinstance(row, CensoredRow) else row.value for row in rows]
    # The mean of "<0.5" and 0.6 is below 0.55.
    has_limit = None not in figures and len({row.side for row in censored}) == 1
    texts = [row.text if isinstance(row, CensoredRow) else row.value for row in rows]
    used = [Decimal(row.value) for row in _treated(rows, treatment)]
    return CensoredResult(
        lab=rows[0].lab,
        side=censored[0].side,
        limit=mean_of([Decimal(each) for each in figures if each]) if has_limit else None,
        text="; ".join(texts if len(set(texts)) > 1 else texts[:1]),
        value_used=mean_of(used) if used else None,
        group=next((row.group for row in rows if row.group), ""),
    )

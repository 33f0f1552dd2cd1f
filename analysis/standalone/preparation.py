"""The options of `pilotlab evaluate` that correct, turn or combine the results."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from analysis.formats.preparation import Combination, CombinationKind, Formulas, Quantity
from analysis.formats.snapshot import Exclusion, Series
from comparisons.errors import Problem, Refused
from comparisons.tables import Column, Layout, Reading, ResultRow, point_key, read_number
from comparisons.tables.result_columns import COLUMNS

_FORMULAS = ("correction", "u_correction", "sensitivity")
_GIVEN = ("value", "point")


@dataclass(frozen=True)
class Preparation:
    formulas: Formulas | None = None
    names: tuple[tuple[str, str], ...] = ()  # each name in a formula, with its option
    combine: CombinationKind | None = None
    dropped: Sequence[Sequence[str]] = ()  # artefact and reason
    period: str | None = None

    def layout(self, layout: Layout) -> Layout:
        taken = {*_GIVEN, *(extra.key for extra in layout.extras)}
        extras = [Column(name) for name in dict(self.names) if name not in taken]
        return replace(
            layout,
            extras=(*layout.extras, *extras),
            dated_runs=layout.dated_runs or bool(self.combine),
            has_period=bool(self.period),
            has_rounds=bool(self.combine),
            uncertainty_unit=self.formulas.uncertainty_unit if self.formulas else "",
        )

    def readings(self, row: ResultRow) -> tuple[Quantity, ...]:
        names = (name for name in dict(self.names) if name in row.extras)
        return tuple(Quantity(name=name, value=row.extras[name]) for name in names)

    def problems(self, reading: Reading) -> Iterator[Problem]:
        read = set(reading.columns.values())
        spare = [title for letter, title in reading.choices.items() if letter not in read]
        for name, flag in self.names:
            if name not in reading.columns and name != "value":
                hint = f" Its unread columns are: {', '.join(spare)}." if spare else ""
                yield Problem(f"“{name}” is not known: the table has no such column.{hint}", flag)
        if not self.combine:
            return
        for row in reading.rows:
            if not row.artefact:
                yield Problem("--combine needs the artefact of every result.", row.place)
        artefacts = {row.artefact.casefold() for row in reading.rows}
        for name, reason in self.dropped:
            if name.casefold() not in artefacts:
                yield Problem(f"The table has no artefact “{name}”.", "--drop")
            if not reason.strip():
                yield Problem(f"Give the reason for dropping {name}.", "--drop")

    def combinable(self, rows: list[ResultRow]) -> list[ResultRow]:
        """Rounds such as "before" and "after" are numbered as they appear. Absolute differences
        of several artefacts can only be averaged in one unit."""
        if self.combine and not all(row.repeat.isdecimal() for row in rows if row.repeat):
            rounds = list(dict.fromkeys(row.repeat for row in rows if row.repeat))
            rows = [replace(r, repeat=r.repeat and str(rounds.index(r.repeat) + 1)) for r in rows]
        if self.combine != "absolute":
            return rows
        units = {(row.measurand, row.point): row.unit for row in reversed(rows) if row.unit}
        for row in rows:
            if row.unit and row.unit != (unit := units[row.measurand, row.point]):
                message = f"It is in {row.unit}. Give all artefacts in {unit}, to combine them."
                raise Refused(Problem(message, row.place))
        return rows

    def applied(self, series: Series) -> Series:
        series = series.but(formulas=(self.formulas,) if self.formulas else (), period=self.period)
        if not self.combine:
            return series
        names = {r.artefact.casefold(): r.artefact for p in series.points for r in p.results}
        dropped = (
            Exclusion(kind="invalid", reason=reason, artefact=names[name.casefold()])
            for name, reason in self.dropped
            if name.casefold() in names
        )
        series = series.but(exclusions=(*series.exclusions, *dropped))
        return series.combined(Combination(kind=self.combine, unit=series.unit))


def preparation_of(options: Namespace) -> Preparation:
    problems = list(_conflicts(options))
    texts, names = {}, list[tuple[str, str]]()
    for option in _FORMULAS:
        flag = "--" + option.replace("_", "-")
        if (typed := getattr(options, option)) is not None:
            try:
                texts[option], used = _formula(typed)
                names += [(name, flag) for name in used]
            except Refused as refusal:
                problems.append(Problem(str(refusal), flag))
    period = None
    if options.period is not None:
        try:
            period = read_number(options.period.removesuffix("°"))
            if Decimal(period) <= 0:
                raise Refused("It must be above zero.")
        except Refused as refusal:
            problems.append(Problem(str(refusal), "--period"))
    if problems:
        raise Refused(*problems)
    unit = {"uncertainty_unit": options.uncertainty_unit or ""}
    formulas = Formulas.checked(texts | unit) if texts else None
    return Preparation(formulas, tuple(names), options.combine, options.drop, period)


def _formula(typed: str) -> tuple[str, tuple[str, ...]]:
    from comparisons.formulas import parse, with_decimal_points  # NumPy

    formula = parse(with_decimal_points(typed))
    for name in formula.names:
        if name not in _GIVEN and any(name == column.key for column in COLUMNS):
            raise Refused(
                f"“{name}” has its own meaning in a table, so a formula cannot use it. "
                "Give the column another name."
            )
    return formula.text, formula.names


def _conflicts(options: Namespace) -> Iterator[Problem]:
    if bool(options.sensitivity) != bool(options.uncertainty_unit):
        yield Problem("Give both --sensitivity and --uncertainty-unit.")
    if options.drift_at and not options.drift:
        yield Problem("It needs --drift.", "--drift-at")
    if not options.combine:
        if options.drop:
            yield Problem("It needs --combine.", "--drop")
        return
    if not options.pilot:
        yield Problem("Name the laboratory that measured all artefacts, with --pilot.", "--combine")
    if options.combine == "relative" and options.period:
        yield Problem("Angles have no relative difference. Use --combine absolute.", "--period")
    for name in ("drift", "join_loops", "pilot_run", "parent_references"):
        if getattr(options, name):
            yield Problem("It cannot be used with --combine.", "--" + name.replace("_", "-"))


def drift_points(typed: Sequence[str], rows: Sequence[ResultRow]) -> tuple[str, ...]:
    known = {point_key(row.point) for row in rows}
    if unknown := [text for text in typed if point_key(text) not in known]:
        raise Refused(*(Problem(f"The table has no point “{t}”.", "--drift-at") for t in unknown))
    return tuple(dict.fromkeys(map(point_key, typed)))

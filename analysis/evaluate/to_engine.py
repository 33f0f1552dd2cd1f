"""Puts each point of a snapshot in the engine's terms."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import combinations, groupby
from typing import Any

from analysis import engine
from analysis.engine.evaluation import batches_of
from analysis.evaluate.combination import combined_at
from analysis.evaluate.entries import Entry, one_for_each_lab, origin_of, runs_at, standard
from analysis.evaluate.faults import Unevaluable
from analysis.evaluate.item_checks import u_material
from analysis.evaluate.items import common_reference, evaluated_value, per_cent_base, with_items
from analysis.evaluate.periods import with_stated_values_turned
from analysis.formats.decimals import above, mean_of
from analysis.formats.outcome import Note
from analysis.formats.sigma_pt import kind_of
from analysis.formats.snapshot import Point, Series, Snapshot, StatedValue
from analysis.methods import METHODS
from analysis.rules import FIRST_RULES, RULES
from comparisons.metrology.angles import straddles_the_cut
from comparisons.tables.numbers import point_key

Place = tuple[Series, Point]


@dataclass(frozen=True)
class Row:
    series: Series
    point: Point
    entry: Entry
    counts: bool = True  # False for a further run, which only helps to fit a drift


@dataclass
class Calculation:
    """What is evaluated together: one point of one series, or of loops that are joined."""

    places: Sequence[Place]
    options: engine.Options
    origin: Decimal = Decimal(0)
    rows: list[Row] = field(default_factory=list)  # in the order of `point.results`
    point: engine.Point = field(default_factory=lambda: engine.Point(()))
    repeats: dict[str, list[Entry]] = field(default_factory=dict)  # for stability, by series
    notes: dict[str, list[Note]] = field(default_factory=dict)  # by series
    obstacle: Note | None = None  # why there can be no reference value

    @property
    def lab_count(self) -> int:
        return len({row.entry.lab for row in self.rows})

    def run(self) -> engine.Evaluation:
        return _answers([self])[0]

    def unscored(self) -> engine.Evaluation:
        rows = tuple(
            engine.Equivalence(result.lab, result.value, result.u, "compared")
            for result in self.point.results
        )
        return engine.Evaluation(self.options.method, None, None, rows)


def answered(waiting: Iterable[Calculation]) -> Iterator[tuple[Calculation, engine.Evaluation]]:
    """In batches, which are quicker. Slow points go one by one, so that their progress shows."""
    for options, alike in groupby(waiting, lambda calculation: calculation.options):
        is_slow = METHODS[options.method].is_slow or options.tau_uncertainty == "bootstrap"
        batches = batches_of(alike, lambda calculation: len(calculation.rows))
        for batch in ([each] for each in alike) if is_slow else batches:
            yield from zip(batch, _answers(batch), strict=True)


def _answers(batch: Sequence[Calculation]) -> list[engine.Evaluation]:
    """A point with invalid input gets an obstacle, and the others go on."""
    while going := [each for each in batch if each.obstacle is None]:
        try:
            found = iter(engine.evaluate([c.point for c in going], batch[0].options))
        except engine.InvalidInput as fault:
            for each in going if fault.point is None else [going[fault.point]]:
                labs = () if fault.result is None else (each.rows[fault.result].entry.lab,)
                text = f"{{labs}}: {fault}" if labs else str(fault)
                each.obstacle = Note(code="invalid-input", text=text, labs=labs)
        else:
            return [each.unscored() if each.obstacle else next(found) for each in batch]
    return [each.unscored() for each in batch]


def calculations(
    snapshot: Snapshot, rules: int = RULES, only: tuple[str, str] | None = None
) -> Iterator[Calculation]:
    """`only` gives the keys of one series and its point."""
    together: dict[tuple[str, ...], list[Place]] = defaultdict(list)
    for series in snapshot.series:
        for point in series.points:
            place = _as_at(series, point), with_stated_values_turned(series, point)
            if series.loop_group and series.method.name == "gls" and not series.link:
                together["loops", series.loop_group, point.label].append(place)
            else:
                together["alone", series.key, point.key].append(place)
    for places in together.values():
        if only is None or any((series.key, point.key) == only for series, point in places):
            yield _calculation(places, snapshot.seed, rules)


def _as_at(series: Series, point: Point) -> Series:
    """Without the drift, at a point for which none was chosen."""
    chosen = series.method.drift_points
    if chosen and point_key(point.text) not in chosen:
        return series.but(method=series.method.but(drift=False, drift_points=()))
    return series


def options_of(series: Series, seed: int) -> engine.Options:
    method = series.method
    return engine.Options(
        method=method.name,
        exclusion=method.exclusion,
        alpha=method.significance,
        u_ts_in=series.transfer_standard.placement,
        score="independent" if method.score == "proficiency" else "equivalence",
        pass_limit=method.pass_limit,
        warning_limit=method.warning_limit,
        inconclusive=method.inconclusive,
        ratio_limit=method.inconclusive_limit or 2.0,
        probability_limit=method.inconclusive_limit,
        mean_uncertainty=method.mean_uncertainty,
        tau_uncertainty=method.tau_uncertainty,
        score_with_tau=method.score_with_tau,
        effects=method.effects,
        drift=method.drift,
        reference_lab=method.reference_lab,
        seed=seed,
        trials=method.trials,
        cutoff_before_u_ts=series.combination is not None,
    )


def _calculation(places: Sequence[Place], seed: int, rules: int) -> Calculation:
    first, first_point = places[0]
    calculation = Calculation(places, replace(options_of(first, seed), rules=rules))
    for series, point in places:
        to_combine = series.combination and not series.combination.applied
        runs, notes = (combined_at if to_combine else runs_at)(series, point)
        counted, more = (runs, []) if to_combine else one_for_each_lab(series, runs, rules)
        counted, on_items = with_items(series, point, counted)
        calculation.notes[series.key] = notes + more + on_items
        calculation.repeats[series.key] = [
            run for run in runs if run.lab == series.repeating_lab and run.excluded != "invalid"
        ]
        calculation.rows += [Row(series, point, entry) for entry in counted]
        if first.method.drift:
            taken = {(entry.lab, entry.run) for entry in counted}
            calculation.rows += [
                Row(series, point, run, counts=False)
                for run in runs
                if not run.excluded and (run.lab, run.run) not in taken
            ]
    items = first.items_at(first_point)
    origin = Decimal(0) if items else origin_of([row.entry for row in calculation.rows])
    calculation.origin = origin
    joined, rule = len(places) > 1, first_point.sigma_pt
    within_lab = first.loop_correlation if first.method.name == "gls" else 0.0
    results = tuple(_result(row, origin, joined) for row in calculation.rows)
    calculation.point = engine.Point(results, origin=float(origin))
    try:
        if rules > FIRST_RULES:
            _check_angles(calculation)
        transfer = {s.key: _transfer_standard(calculation, s, point) for s, point in places}
        calculation.point = engine.Point(
            tuple(
                replace(result, u_ts=_own_u_ts(row, transfer[row.series.key], joined))
                for row, result in zip(calculation.rows, results, strict=True)
            ),
            transfer_standard=transfer[first.key],
            covariances=tuple(_covariances(calculation.rows, within_lab)),
            assigned=common_reference(items) if items else _assigned(first_point, origin),
            link=_link(first, first_point, origin),
            sigma_pt=float(rule) if rule and kind_of(rule) == "number" else None,
            u_material=u_material(first_point.item_study),
            origin=float(origin),
        )
    except Unevaluable as fault:
        calculation.obstacle = fault.note
    return calculation


def _assigned(point: Point, origin: Decimal) -> engine.Assigned | None:
    return engine.Assigned(*_stated(point.assigned, origin)) if point.assigned else None


def _check_angles(calculation: Calculation) -> None:
    series, point = calculation.places[0]
    values = [Decimal(each.value) for each in (point.assigned,) if each]
    values += [row.entry.value for row in calculation.rows if row.entry.excluded != "invalid"]
    values += [run.value for runs in calculation.repeats.values() for run in runs]
    if parent := point.parent:
        values += [Decimal(each.value) for each in (parent.reference, *parent.results)]
    if series.unit and not series.period and straddles_the_cut(values, series.unit):
        raise Unevaluable(
            "angles-across-the-cut",
            "These angles lie on both sides of the place where their scale starts again, so their "
            "mean would be wrong. Give the measurand a period in the protocol.",
        )


def _result(row: Row, origin: Decimal, joined: bool) -> engine.Result:
    entry, series = row.entry, row.series
    roles: dict[str | None, Any] = {"invalid": "invalid", "pilot": "withheld"}
    base = None
    if series.combination:
        base = 0.0  # A difference has no per-cent difference.
    elif series.is_error:
        # An error that is already in per cent has no per-cent difference.
        base = 0.0 if series.unit == "%" else float(entry.reference_reading or 0)
    elif series.items_at(row.point):
        base = per_cent_base(series, entry)
    return engine.Result(
        lab=entry.lab,
        value=above(evaluated_value(entry), origin),
        u_item=entry.item.u if entry.item else 0.0,
        u=entry.u or None,
        deviations=tuple(map(float, entry.deviations)),
        dof=entry.dof,
        k=entry.k,
        role=roles.get(entry.excluded, "counted") if row.counts else "repeat",
        scored=entry.lab not in series.unscored,
        traceable_to=series.source_of(entry.lab, row.point.key),
        base=base,
        u_base=entry.u_base or None,
        u_repeatability=entry.u_repeatability,
        time=float(entry.date.toordinal()) if entry.date else None,
        loop=series.key if joined else "",
    )


def _transfer_standard(
    calculation: Calculation, series: Series, point: Point
) -> engine.TransferStandard | None:
    source, notes = series.transfer_standard.source, calculation.notes[series.key]
    if source == "none":
        return None
    if series.combination:  # Each lab has its own.
        parts = (part for row in calculation.rows for part in row.entry.artefacts)
        if not series.combination.applied and all(part.u_ts is None for part in parts):
            why = "none is stated" if source == "stated" else "no lab has two rounds"
            text = f"No uncertainty of the artefacts is added here, as {why}."
            notes.append(Note(code="u-ts-not-stated", text=text))
        return None
    if source != "stated":
        if series.method.drift:
            text = (
                "The transfer standard’s uncertainty comes from the pilot’s runs, so it contains "
                "the drift that the fit also takes out."
            )
            notes.append(Note(code="drift-twice", text=text))
        runs = calculation.repeats[series.key]
        repeats = tuple(above(run.value, calculation.origin) for run in runs)
        return engine.TransferStandard(source, repeats=repeats)
    own = [row.entry for row in calculation.rows if row.series is series]
    if point.u_ts is None:
        notes += _uneven_u_ts(own, series.transfer_standard.placement)
        return None
    size = float(point.u_ts.value) / float(point.u_ts.k or 1)
    if point.u_ts.percent_of is None:
        return engine.TransferStandard("absolute", size)
    if point.u_ts.percent_of == "result":
        return engine.TransferStandard("percent", size)
    readings = [entry.reference_reading for entry in own if entry.reference_reading is not None]
    reading = mean_of(readings) if readings else point.nominal
    return engine.TransferStandard("absolute", standard(point.u_ts, Decimal(0), reading))


def _uneven_u_ts(entries: Sequence[Entry], placement: str) -> Iterator[Note]:
    """What happens where a point has no u_ts of its own, and its results may have theirs."""
    lacking = tuple(dict.fromkeys(entry.lab for entry in entries if entry.stated_u_ts is None))
    if not any(entry.stated_u_ts for entry in entries):
        if lacking:
            text = "No uncertainty of the transfer standard is stated here, so none is added."
            yield Note(code="u-ts-not-stated", text=text)
    elif placement == "reference":
        if len({entry.stated_u_ts for entry in entries}) > 1:
            text = "The largest of the results’ u_ts enters the reference value."
            yield Note(code="u-ts-largest", text=text)
    elif lacking:
        text = "No u_ts is stated for {labs}, so it is added to the other results only."
        yield Note(code="u-ts-not-stated", text=text, labs=lacking)


def _own_u_ts(row: Row, transfer: engine.TransferStandard | None, joined: bool) -> float | None:
    """This result's u_ts, where the engine cannot take it from the point."""
    entry = row.entry
    if row.series.combination:
        return float(entry.stated_u_ts.value) if entry.stated_u_ts else entry.u_ts or None
    stated = entry.stated_u_ts or row.point.u_ts
    usable = stated and (stated.percent_of != "reference" or entry.reference_reading is not None)
    if stated and usable and row.series.transfer_standard.source == "stated":
        return standard(stated, entry.value, entry.reference_reading)
    if joined:
        return (engine.transfer_uncertainty(transfer) if transfer else None) or 0.0
    return None


def _covariances(rows: Sequence[Row], within_lab: float) -> Iterator[engine.Covariance]:
    if not within_lab and not any(row.series.covariances for row in rows):
        return
    for (i, first), (j, second) in combinations(enumerate(rows), 2):
        labs = {first.entry.lab, second.entry.lab}
        if len(labs) == 1:
            yield engine.Covariance(i, j, within_lab)
            continue
        matching = [
            stated
            for row in (first, second)
            for stated in row.series.covariances
            if set(stated.labs) == labs and stated.point in (None, row.point.key)
        ]
        if matching:
            # What is stated for this point outranks what is stated for all; then the latest.
            stated = max(reversed(matching), key=lambda each: each.point is not None)
            yield engine.Covariance(i, j, float(stated.value), stated.kind)


def _stated(stated: StatedValue, origin: Decimal) -> tuple[float, float]:
    value = Decimal(stated.value)
    return above(value, origin), standard(stated.uncertainty, value)


def _link(series: Series, point: Point, origin: Decimal) -> engine.Link | None:
    link = series.link
    if link is None or (point.parent is None and link.elsewhere == "own"):
        return None
    if point.parent is None:
        raise Unevaluable(
            "not-linked", "The link to the parent comparison does not cover this point."
        )
    labs = tuple(
        engine.LinkLab(result.lab, *_stated(result, origin), link.correlation)
        for result in point.parent.results
    )
    return engine.Link(*_stated(point.parent.reference, origin), labs, link.method)

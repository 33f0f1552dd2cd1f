"""From reported rows in decimal text to one entry for each lab and run, ready for floats."""

import datetime
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from statistics import median_low

from analysis import engine
from analysis.evaluate.censoring import results_used
from analysis.evaluate.corrections import Worked, worked_out
from analysis.evaluate.faults import Unevaluable
from analysis.evaluate.periods import centre_of, turned
from analysis.formats.decimals import EXACT, above, mean_of
from analysis.formats.items import OwnItem
from analysis.formats.outcome import ArtefactDifference, ExclusionKind, Note
from analysis.formats.snapshot import Exclusion, Point, Result, Series, Uncertainty
from analysis.rules import FIRST_RULES, RULES


@dataclass(frozen=True)
class Entry:
    """A lab's result of one run. Uncertainties are standard and absolute, except `U`.

    `u` and `U` are zero if the lab states none.
    """

    lab: str
    run: int
    value: Decimal
    u: float
    U: float
    as_reported: bool = True
    dof: float = math.inf
    date: datetime.date | None = None
    reference_reading: Decimal | None = None
    u_base: float | None = None
    u_repeatability: float = 0.0
    stated_u_ts: Uncertainty | None = None
    excluded: ExclusionKind | None = None
    reason: str = ""
    notes: tuple[Note, ...] = ()
    correction: Decimal | None = None  # None where no formula applies
    u_correction: float | None = None
    artefact: str = ""
    u_ts: float | None = None  # of a combined entry
    artefacts: tuple[ArtefactDifference, ...] = ()
    item: OwnItem | None = None
    deviations: tuple[Decimal, ...] = ()  # each repeat minus their mean
    group: str = ""

    @property
    def k(self) -> float:
        return self.U / self.u if self.u else 2.0

    def noted(self, code: str, text: str) -> "Entry":
        return replace(self, notes=(*self.notes, Note(code=code, text=text)))


def standard(stated: Uncertainty, value: Decimal, reading: Decimal | None = None) -> float:
    """A stated uncertainty as a standard one, in the unit of `value`."""
    size = float(stated.value) / float(stated.k or 1)
    if stated.percent_of is None:
        return size
    base = value if stated.percent_of == "result" else reading
    if base is None:
        raise Unevaluable(
            "no-reference-reading",
            "An uncertainty is in per cent of the reference reading, and there is no such reading.",
        )
    return size * abs(float(base)) / 100


def origin_of(entries: Sequence[Entry]) -> Decimal:
    """A round number near the results, or zero where a float holds them with digits to spare."""
    if not entries:
        return Decimal(0)
    middle = median_low(entry.value for entry in entries)
    steps = (abs(above(entry.value, middle)) for entry in entries)
    smallest = min(filter(None, (entry.u for entry in entries)), default=0.0)
    smallest = smallest or min(filter(None, steps), default=0.0)
    if not smallest:
        return middle
    if abs(float(middle)) <= 1e5 * smallest:
        return Decimal(0)
    place = Decimal(1).scaleb(Decimal(repr(smallest)).adjusted() + 4)
    return EXACT.add(EXACT.normalize(EXACT.quantize(middle, place)), Decimal(0))


def runs_at(series: Series, point: Point) -> tuple[list[Entry], list[Note]]:
    """Every run of every lab, with repeats averaged and the pilot's decisions applied."""
    repeats: dict[tuple[str, int], list[Result]] = defaultdict(list)
    for result in results_used(series, point):
        repeats[result.lab, result.run].append(result)
    entries, notes = [], []
    centre = centre_of(series, point)

    def on_one_turn(entry: Entry) -> Entry:
        if centre is None or series.period is None:
            return entry
        value = turned(entry.value, centre, Decimal(series.period))
        if value == entry.value:
            return entry
        text = f"{entry.value:f} is taken as {value:f}, as the period is {series.period}."
        return replace(entry, value=value, as_reported=False).noted("turned", text)

    for (lab, _), rows in repeats.items():
        try:
            entry = _mean_of_repeats(
                [on_one_turn(_entry(row, worked_out(series, point, row))) for row in rows]
            )
        except Unevaluable as fault:
            text = f"The result of {{labs}} is not evaluated. {fault}"
            notes.append(Note(code=fault.note.code, text=text, labs=(lab,)))
            continue
        entries.append(_decided(on_one_turn(corrected(entry, series, point)), series, point))
    return sorted(entries, key=lambda entry: entry.run), notes


def _mean_of_repeats(repeats: Sequence[Entry]) -> Entry:
    """With the largest uncertainty, since one lab's errors do not average out."""
    if len(repeats) == 1:
        return repeats[0]
    entry = _averaged(repeats)
    deviations = tuple(EXACT.subtract(each.value, entry.value) for each in repeats)
    entry = replace(entry, deviations=deviations)
    text = f"Mean of {len(repeats)} repeats, with the largest uncertainty stated."
    return entry.noted("mean-of-repeats", text) if entry.u else entry


def _mean_of_runs(runs: Sequence[Entry]) -> Entry:
    if len(runs) == 1:
        return runs[0]
    mean = engine.mean_of_runs(
        [engine.Result(run.lab, 0.0, run.u, run.dof) for run in runs if run.u]
        or [engine.Result("", 0.0, None)]
    )
    entry = replace(_averaged(runs), deviations=())
    if mean.u is None:
        return entry.noted("mean-of-runs", f"Mean of {len(runs)} runs.")
    text = f"Mean of {len(runs)} runs, with the mean of their uncertainties."
    return replace(entry, u=mean.u, U=mean.u * entry.U / entry.u, dof=mean.dof).noted(
        "mean-of-runs", text
    )


def _averaged(entries: Sequence[Entry]) -> Entry:
    readings = [entry.reference_reading for entry in entries if entry.reference_reading is not None]
    days = [entry.date.toordinal() for entry in entries if entry.date]
    corrections = [entry.correction for entry in entries if entry.correction is not None]
    return replace(
        max(entries, key=lambda entry: (entry.u, entry.U, entry.dof)),
        run=entries[0].run,
        value=mean_of([entry.value for entry in entries]),
        as_reported=False,
        group=_one_group(entries),
        correction=mean_of(corrections) if corrections else None,
        reference_reading=mean_of(readings) if readings else None,
        date=datetime.date.fromordinal(round(sum(days) / len(days))) if days else None,
    )


def _one_group(entries: Sequence[Entry]) -> str:
    """None for a mean of results by different methods."""
    names = {entry.group.casefold(): entry.group for entry in entries if entry.group}
    return names.popitem()[1] if len(names) == 1 else ""


def one_for_each_lab(
    series: Series, runs: Sequence[Entry], rules: int = RULES
) -> tuple[list[Entry], list[Note]]:
    """The run that counts as each lab's result."""
    by_lab: dict[str, list[Entry]] = defaultdict(list)
    for entry in runs:
        by_lab[entry.lab].append(entry)
    wanted = series.method.pilot_run
    chosen, notes = [], []
    for lab, own in by_lab.items():
        valid = [entry for entry in own if entry.excluded != "invalid"] or own
        # With a drift each run enters the fit at its own date, so there is no mean to score.
        if wanted == "mean" and not series.method.drift:
            chosen.append(_mean_of_runs([e for e in valid if e.excluded != "pilot"] or valid))
        elif lab != series.pilot or wanted == "mean":
            first = valid[0]
            if len(own) > 1:
                first = first.noted("one-run", f"Run {first.run} of its {len(own)} runs counts.")
            chosen.append(first)
        elif wanted == "last":
            chosen.append(valid[-1] if rules == FIRST_RULES else _instead_of(own[-1], valid[::-1]))
        elif named := next((entry for entry in own if entry.run == wanted), None):
            later = [entry for entry in valid if entry.run >= wanted]
            chosen.append(named if rules == FIRST_RULES else _instead_of(named, later))
        else:
            text = f"Run {wanted} of the pilot is the one that counts, and it has no result here."
            notes.append(Note(code="pilot-run-missing", text=text))
    return chosen, notes


def _instead_of(named: Entry, candidates: Sequence[Entry]) -> Entry:
    """The run that the method names, or the first of `candidates` if that run is invalid."""
    if named.excluded != "invalid":
        return named
    if not candidates:
        text = f"Run {named.run} is the one that counts. It is invalid, and no valid run follows."
        return named.noted("run-invalid", text)
    if candidates[0].excluded == "invalid":
        return named
    text = f"Run {named.run} is invalid, so run {candidates[0].run} counts."
    return candidates[0].noted("run-invalid", text)


def _entry(result: Result, worked: Worked | None) -> Entry:
    value = Decimal(result.value)
    reading = None if result.reference_reading is None else Decimal(result.reference_reading)
    stated = result.uncertainty
    u = standard(stated, value, reading) if stated else 0.0
    if stated and u <= 0:
        raise Unevaluable("zero-uncertainty", "Its uncertainty is zero.")
    if worked and stated and stated.percent_of is None:
        u *= worked.sensitivity
    u_base = standard(result.u_base, value, reading) if result.u_base else None
    if result.u_repeatability:
        u_repeatability = standard(result.u_repeatability, value, reading)
    else:  # What the lab's reference standard does not account for.
        u_repeatability = math.sqrt(max(u**2 - u_base**2, 0.0)) if u_base else 0.0
    if worked:
        value, u = EXACT.add(value, worked.correction), u and math.hypot(u, worked.u)
    return Entry(
        lab=result.lab,
        run=result.run,
        value=value,
        as_reported=worked is None,
        correction=worked.correction if worked else None,
        u_correction=worked.u if worked else None,
        artefact=result.artefact,
        u=u,
        U=u * float((stated and stated.k) or 2),
        group=result.group,
        dof=math.inf if result.dof is None else float(result.dof),
        date=result.date,
        reference_reading=reading,
        u_base=u_base,
        u_repeatability=u_repeatability,
        stated_u_ts=result.u_ts,
    )


def corrected(entry: Entry, series: Series, point: Point) -> Entry:
    for correction in series.corrections:
        if correction.lab == entry.lab and correction.point in (None, point.key):
            u = entry.u and math.hypot(entry.u, float(correction.u))
            spread = f" (u = {correction.u}, now part of its U)" * bool(u and Decimal(correction.u))
            if entry.correction is not None:
                entry = replace(
                    entry,
                    correction=EXACT.add(entry.correction, Decimal(correction.amount)),
                    u_correction=math.hypot(entry.u_correction or 0, float(correction.u)),
                )
            entry = replace(
                entry,
                value=EXACT.add(entry.value, Decimal(correction.amount)),
                u=u,
                U=u and entry.U * u / entry.u,
                as_reported=False,
            ).noted("corrected", f"Corrected by {correction.amount}{spread}: {correction.reason}")
    return entry


def _decided(entry: Entry, series: Series, point: Point) -> Entry:
    matching = [rule for rule in series.exclusions if matches(rule, entry, point)]
    if rule := min(matching, key=lambda rule: rule.kind != "invalid", default=None):
        return replace(entry, excluded=rule.kind, reason=rule.reason)
    if entry.date is None and any(rule.after for rule in series.exclusions):
        entry = entry.noted("no-date", "It has no date, so no exclusion by date applies to it.")
    if series.source_of(entry.lab, point.key):
        return replace(entry, excluded="dependent")
    return entry


def matches(rule: Exclusion, entry: Entry, point: Point) -> bool:
    return (
        rule.lab in (None, entry.lab)
        and rule.point in (None, point.key)
        and rule.artefact in (None, entry.artefact)
        and rule.run in (None, entry.run)
        and (rule.after is None or (entry.date is not None and entry.date > rule.after))
    )

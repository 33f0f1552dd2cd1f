"""One entry for each lab of a star: its mean difference from the pilot, over its artefacts.

A lab's errors are the same in all its rounds and artefacts, so uncertainties are averaged too.
"""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from statistics import fmean

from analysis import engine
from analysis.evaluate.entries import Entry, corrected, runs_at, standard
from analysis.evaluate.faults import Unevaluable
from analysis.evaluate.periods import turned
from analysis.formats.decimals import EXACT, above, mean_of
from analysis.formats.outcome import ArtefactDifference, Note
from analysis.formats.snapshot import Point, Series

_DIGITS = Context(prec=20)


@dataclass(frozen=True)
class _Measured:
    """One lab's rounds on one artefact."""

    artefact: str
    rounds: Sequence[Entry]

    @property
    def counted(self) -> Sequence[Entry]:
        """The rounds that are least set aside."""
        least = min(map(_rank, self.rounds))
        return [entry for entry in self.rounds if _rank(entry) == least]

    @property
    def rank(self) -> int:
        return _rank(self.counted[0])

    @property
    def value(self) -> Decimal:
        return mean_of([entry.value for entry in self.counted])


def _rank(entry: Entry) -> int:
    return {"invalid": 2, "pilot": 1}.get(entry.excluded or "", 0)


def combined_at(series: Series, point: Point) -> tuple[list[Entry], list[Note]]:
    by_lab: dict[str, list[_Measured]] = defaultdict(list)
    notes: list[Note] = []
    # A lab's correction by hand is one of its difference, and is added once, at the end.
    plain = series.but(corrections=())
    for artefact in dict.fromkeys(result.artefact for result in point.results):
        own = tuple(result for result in point.results if result.artefact == artefact)
        runs, more = runs_at(plain, point.but(results=own))
        notes += [
            note.but(code="artefact-left-out", text=f"{artefact}: {note.text}") for note in more
        ]
        for lab in dict.fromkeys(run.lab for run in runs if not run.u):
            text = f"{artefact} of {{labs}} is left out where it has no uncertainty."
            notes.append(Note(code="artefact-left-out", text=text, labs=(lab,)))
        runs = [run for run in runs if run.u]
        for lab in dict.fromkeys(run.lab for run in runs):
            by_lab[lab].append(_Measured(artefact, [run for run in runs if run.lab == lab]))
    pilot = {each.artefact: each for each in by_lab.pop(series.pilot or "", [])}
    entries = []
    for lab, measured in by_lab.items():
        parts = []
        for each in measured:
            try:
                parts.append((each, _difference(series, point, each, pilot.get(each.artefact))))
            except Unevaluable as fault:
                text = f"{each.artefact} of {{labs}} is left out. {fault}"
                notes.append(Note(code="artefact-left-out", text=text, labs=(lab,)))
        if parts:
            entries.append(_lab(parts))
        else:
            text = "{labs} has no artefact that can be compared with the pilot here."
            notes.append(Note(code="no-artefact", text=text, labs=(lab,)))
    used = {part.artefact for entry in entries for part in entry.artefacts if part.used}
    if own_runs := [each for name, each in pilot.items() if name in used]:
        entries.append(_pilot(series, own_runs))
    return [corrected(entry, series, point) for entry in entries], notes


def _scale(series: Series, value: Decimal) -> float:
    """What turns an uncertainty of this value into one of a difference."""
    assert series.combination
    if series.combination.kind == "absolute":
        return 1.0
    if not value:
        raise Unevaluable("zero-value", "A result of zero has no relative uncertainty.")
    return 1 / abs(float(value))


def _difference(
    series: Series, point: Point, own: _Measured, pilot: _Measured | None
) -> ArtefactDifference:
    assert series.combination
    if pilot is None:
        raise Unevaluable("no-pilot", "The pilot has no result for it here.")
    if pilot.rank == 2 and own.rank < 2:
        raise Unevaluable("no-pilot", "The pilot’s result for it is invalid.")
    for entry in pilot.counted:
        _scale(series, entry.value)
    per_unit = _scale(series, pilot.value)
    difference = EXACT.subtract(own.value, pilot.value)
    if series.combination.kind == "relative":
        difference = _DIGITS.divide(difference, pilot.value)
    elif series.period:
        difference = turned(difference, Decimal(0), Decimal(series.period))
    rounds = own.counted
    change = above(rounds[-1].value, rounds[0].value) * per_unit if rounds[1:] else None
    if change and series.combination.kind == "relative" and pilot.value < 0:
        change = -change
    return ArtefactDifference(
        artefact=own.artefact,
        value=own.value,
        pilot_value=pilot.value,
        rounds=len(rounds),
        difference=difference,
        u_lab=fmean(entry.u * _scale(series, entry.value) for entry in rounds),
        u_ts=_u_ts(series, point, own, pilot),
        change=change,
        reason=rounds[0].reason,
    )


def _u_ts(series: Series, point: Point, own: _Measured, pilot: _Measured) -> float | None:
    source = series.transfer_standard.source
    if source == "none":
        return None
    if source != "stated":
        values = tuple(above(entry.value, own.value) for entry in own.counted)
        spread = engine.transfer_uncertainty(engine.TransferStandard(source, repeats=values))
        return None if spread is None else spread * _scale(series, own.value)
    # It may stand in the lab's rows, or in the pilot's, or be the same for all at this point.
    for entries, fallback in (
        (own.counted, None),
        (pilot.counted, None),
        (own.counted, point.u_ts),
    ):
        sizes = [
            standard(stated, entry.value, entry.reference_reading) * _scale(series, entry.value)
            for entry in entries
            if (stated := entry.stated_u_ts or fallback)
        ]
        if sizes:
            return fmean(sizes)
    return None


def _lab(parts: Sequence[tuple[_Measured, ArtefactDifference]]) -> Entry:
    least = min(measured.rank for measured, _ in parts)
    used = [part for measured, part in parts if measured.rank == least]
    runs = [entry for measured, _ in parts if measured.rank == least for entry in measured.counted]
    u = fmean(part.u_lab for part in used)
    total = fmean(math.hypot(part.u_lab, part.u_ts or 0) for part in used)
    entry = _entry(runs, mean_of([part.difference for part in used]), u)
    entry = replace(
        entry,
        u_ts=math.sqrt(max(total**2 - u**2, 0)),
        artefacts=tuple(part.but(used=measured.rank == least < 2) for measured, part in parts),
    )
    # It names no artefact, so a coded report can print it.
    for reason in dict.fromkeys(part.reason for measured, part in parts if measured.rank > least):
        entry = entry.noted("artefact-dropped", f"An artefact is dropped: {reason}")
    if any(part.u_ts is None for part in used) and any(part.u_ts for _, part in parts):
        entry = entry.noted("u-ts-lacking", "Some of its artefacts have no u_ts, so none is added.")
    return entry


def _pilot(series: Series, measured: Sequence[_Measured]) -> Entry:
    u = fmean(fmean(e.u * _scale(series, e.value) for e in each.counted) for each in measured)
    runs = sorted((entry for each in measured for entry in each.counted), key=_rank)
    return replace(_entry(runs, Decimal(0), u), u_ts=0.0)


def _entry(runs: Sequence[Entry], value: Decimal, u: float) -> Entry:
    first = runs[0]
    bases = [entry.u_base / entry.u for entry in runs if entry.u_base]
    return Entry(
        lab=first.lab,
        run=1,
        value=value,
        u=u,
        U=u * fmean(entry.U / entry.u for entry in runs),
        as_reported=False,
        dof=min(entry.dof for entry in runs),
        date=_mean_date(entry.date for entry in runs),
        u_base=u * fmean(bases) if len(bases) == len(runs) else None,
        u_repeatability=u * fmean(entry.u_repeatability / entry.u for entry in runs),
        excluded=first.excluded,
        reason=first.reason,
    )


def _mean_date(dates: Iterable[datetime.date | None]) -> datetime.date | None:
    days = [date.toordinal() for date in dates if date]
    return datetime.date.fromordinal(round(fmean(days))) if days else None

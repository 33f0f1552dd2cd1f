"""Degrees of equivalence, scores and verdicts of all results of a batch, in the caller's unit.

Each array has an entry for each result, as given. NaN stands for a number that does not apply.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..rules import FIRST_RULES
from .batch import Batch
from .columns import optional, records
from .inputs import Options
from .outputs import Equivalence, Note, Scores
from .reference import widened
from .sample import Fit, Floats, Mask, is_scored
from .steps import Evaluator
from .traceability import allow_for_sources
from .verdicts import NOISE, coverage_probability, en_verdict, slack, z_verdict

Spread = tuple[Floats, Floats, list[tuple[float, float] | None]]
"""u(d), U(d) and the interval of d."""

NOTES = {
    "source-absent": "The laboratory that this result is traceable to has no valid result here, "
    "so the result is left out of the reference value and scored as independent of it.",
    "below-source": "The result claims a smaller uncertainty than the laboratory that it is "
    "traceable to.",
    "dependent-pairs": "The result is traceable to another laboratory. Its degrees of "
    "equivalence with other laboratories treat it as independent.",
    "dependent-no-en": "No En: the result is traceable to another laboratory, yet claims an "
    "uncertainty no larger than the part that it shares with the reference value.",
    "defines-reference": "No En: the result alone fixes its reference value, so it cannot "
    "differ from it.",
    "no-u-base": "The rule for inconclusive results was not applied, as the uncertainty of the "
    "laboratory's reference standard is not given.",
}


def _hypot(a: Floats, b: Floats) -> Floats:
    """Python's has the same last digit on every machine, and NumPy's has not."""
    if not np.count_nonzero(b):
        return abs(a)
    return np.array(list(map(math.hypot, a.tolist(), b.tolist())))


def _each(fits: Sequence[Fit | None], name: str) -> list[Any]:
    return [getattr(fit, name) if fit else None for fit in fits]


def _only(where: Mask, numbers: Floats) -> Floats:
    return np.where(where, numbers, np.nan)


class Scorer:
    """Scores each result against its point's fit, and gathers the notes that this gives rise to."""

    def __init__(self, batch: Batch, points: Sequence[Evaluator], options: Options) -> None:
        self.batch, self.given, self.points, self.options = batch, batch.given, points, options
        self.corrected = options.rules > FIRST_RULES
        self.concerned: dict[int, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        self.fits = [point.fit for point in points]
        self.scale = self._of_points(point.sample.scale for point in points)
        self.extra = self._of_points(point.extra for point in points)
        self.entered = self._of_rows([point.entered for point in points]) == 1
        self.u = self._of_rows([point.sample.u for point in points]) * self.scale
        self.u_ts = self._of_rows([point.sample.u_ts for point in points]) * self.scale
        self.has_u = ~np.isnan(batch.stated_u)

    def notes(self, point: int) -> list[Note]:
        if not (found := self.concerned.get(point)):
            return []
        return [
            Note(code, NOTES[code], tuple(sorted(found[code]))) for code in NOTES if code in found
        ]

    def _note(self, code: str, where: Mask) -> None:
        for at in np.flatnonzero(where).tolist():
            point = int(self.given.owner[at])
            self.concerned[point][code].append(at - self.given.starts[point])

    def _of_points(self, numbers: Iterable[float | None]) -> Floats:
        return np.array(list(numbers), dtype=float)[self.given.owner]

    def _of_rows(self, arrays: Sequence[Floats | Mask | None]) -> Floats:
        """From an array for each point, in the order of its sample."""
        numbers = np.full(len(self.given.results), np.nan)
        if present := [array for array in arrays if array is not None]:
            rows = self.batch.rows
            if len(present) < len(arrays):
                rows = rows[
                    np.array([array is not None for array in arrays])[self.given.owner[rows]]
                ]
            numbers[rows] = np.concatenate(present)
        return numbers

    def equivalences(self) -> list[Equivalence]:
        batch, options, given = self.batch, self.options, self.given
        d = self._of_rows(_each(self.fits, "d"))
        y, u_y, expanded_y = self._references(d)
        scored = np.array(list(map(is_scored, given.results)), dtype=bool) & ~np.isnan(d)
        d = _only(scored, d * self.scale)
        u_score = u_y
        if self.corrected and any(offsets := _each(self.fits, "u_offset")):
            # On this comparison's scale, y is only known through the offset.
            u_offset = self._of_points(offsets)
            u_score = _hypot(u_y, u_offset * self.scale)
            expanded_y = np.where(u_offset > 0, 2 * u_score, expanded_y)

        spread, with_tau, without_tau = self._spreads(scored & self.has_u)
        u_d, expanded, intervals = spread
        fixes_y = scored & self.has_u & np.isnan(expanded) & self.entered
        self._note("defines-reference", fixes_y)
        scored &= ~fixes_y
        denominator = _only(scored & self.has_u, self._denominator(expanded, expanded_y))
        self._note("dependent-no-en", scored & self.has_u & np.isnan(denominator))
        en = optional(d / denominator)
        verdicts = [None if each is None else en_verdict(each, options) for each in en]
        ratios, probabilities = self._doubts(verdicts, d, u_score)
        added = batch.u_ts if options.u_ts_in == "labs" else np.zeros_like(d)
        return records(
            Equivalence,
            lab=given["lab"],
            value=batch.value.tolist(),
            u=optional(_hypot(batch.stated_u, _hypot(batch.u_item, added))),
            status=self._statuses(),
            included=self.entered.tolist(),
            u_ts=batch.u_ts.tolist(),
            weight=optional(self._of_rows(_each(self.fits, "weights"))),
            chi2_term=optional(self._of_rows([point.chi2_terms() for point in self.points])),
            reference=optional(y),
            u_reference=optional(u_y),
            d=optional(d),
            u_d=optional(u_d),
            U_d=optional(expanded),
            interval=intervals,
            U_d_with_tau=optional(with_tau),
            U_d_without_tau=optional(without_tau),
            U_score=optional(denominator),
            En=en,
            verdict=verdicts,
            ratio=ratios,
            probability=probabilities,
            scores=self._scores(_only(scored, d), y, u_score),
        )

    def _statuses(self) -> list[str]:
        given, points = self.given, self.points
        dropped = self._of_rows(
            [point.offered ^ point.members if point.exclusion else None for point in points]
        )
        columns = given["role"], given["traceable_to"], self.entered.tolist()
        statuses = [
            role if role != "counted"
            else "included" if entered
            else "compared" if source is None
            else "dependent"
            for role, source, entered in zip(*columns, strict=True)
        ]  # fmt: skip
        for at in np.flatnonzero(dropped == 1).tolist():
            statuses[at] = "outlier"
        return statuses

    def _references(self, d: Floats) -> tuple[Floats, Floats, Floats]:
        """The y that each result is compared with, with its u and U. `d` is in working units."""
        found = [point.reference for point in self.points]
        numbers = [(each.value, each.u, each.U) if each else (math.nan,) * 3 for each in found]
        y, u, expanded = _only(~np.isnan(d), np.array(numbers)[self.given.owner].T)
        u_each = self._of_rows(_each(self.fits, "u_each"))
        if (differs := ~np.isnan(u_each)).any():
            x = self._of_rows([point.sample.x for point in self.points])
            centre = self._of_points(point.sample.centre for point in self.points)
            y = np.where(differs, centre + self.scale * (x - d), y)
            u = np.where(differs, _hypot(u_each, self.extra) * self.scale, u)
            expanded = np.where(differs, 2 * u, expanded)
        return y, u, expanded

    def _spreads(self, wanted: Mask) -> tuple[Spread, Floats, Floats]:
        """The spread of d that is scored; and U(d) with and without tau, where there is a tau."""
        fits, sources = list(self.fits), self.given["traceable_to"]
        if sources.count(None) < len(sources):
            for at, point in enumerate(self.points):
                if fit := point.fit:
                    note = self.concerned[at]
                    fits[at] = allow_for_sources(
                        point.sample, fit, point.entered, self.options, note
                    )
        full = self._spread(wanted, _each(fits, "variance_d"), _each(fits, "intervals_d"))
        has_tau = self._of_points(v is not None for v in _each(fits, "variance_d_without_tau")) == 1
        if not has_tau.any():
            absent = np.full(len(wanted), np.nan)
            return full, absent, absent
        variances, intervals = zip(
            *(fit.without_tau() if fit else (None, None) for fit in fits), strict=True
        )
        bare = self._spread(wanted, variances, intervals)
        chosen = full if self.options.score_with_tau else bare
        return chosen, _only(has_tau, full[1]), _only(has_tau, bare[1])

    def _spread(
        self, wanted: Mask, of_points: Sequence[Floats | None], intervals: Sequence[Floats | None]
    ) -> Spread:
        variances = _only(wanted, self._of_rows(of_points))
        u_d = np.sqrt(_only(variances > 0, variances) + self.extra**2) * self.scale
        expanded = 2 * u_d
        ends: list[tuple[float, float] | None] = [None] * len(u_d)
        for point, start, rows in zip(self.points, self.given.starts, intervals, strict=False):
            if rows is None:
                continue
            scale = point.sample.scale
            for position, interval in zip(point.sample.order, rows.tolist(), strict=True):
                if not math.isnan(u_d[at := start + position] + interval[0]):
                    low, high = widened(interval, point.extra)
                    expanded[at], ends[at] = (high - low) / 2 * scale, (low * scale, high * scale)
        return u_d, expanded, ends

    def _denominator(self, expanded: Floats, expanded_y: Floats) -> Floats:
        """Of En. It is U(d), unless the options choose another score."""
        options, batch = self.options, self.batch
        if options.score != "independent" and options.u_ts_in != "en":
            return expanded
        own = self.given.numbers("k") * batch.stated_u
        if options.u_ts_in != "reference":
            own = _hypot(own, 2 * self.u_ts)
        own = _hypot(own, 2 * batch.u_item)
        return _hypot(own, expanded_y) if options.score == "independent" else own

    def _doubts(self, verdicts: list[Any], d: Floats, u_y: Floats) -> tuple[list[Any], list[Any]]:
        """Apply the rule for inconclusive results. Returns the ratios and the probabilities."""
        options, count = self.options, len(verdicts)
        ratios: list[float | None] = [None] * count
        probabilities: list[float | None] = [None] * count
        if options.inconclusive == "none":
            return ratios, probabilities
        judged = np.array([verdict is not None for verdict in verdicts], dtype=bool)
        u_bases = self.given.numbers("u_base")
        self._note("no-u-base", judged & np.isnan(u_bases))
        for at in np.flatnonzero(judged & ~np.isnan(u_bases)).tolist():
            u_base, deviation = float(u_bases[at]), float(d[at])
            if options.inconclusive == "ratio":
                repeatability = self.given.results[at].u_repeatability
                ratios[at] = ratio = math.hypot(self.u_ts[at], repeatability) / u_base
                doubtful = ratio > options.ratio_limit * slack(options)
            else:
                probabilities[at] = p = coverage_probability(deviation, u_base, float(u_y[at]))
                doubtful = abs(deviation) > 2 * u_base and p < (options.probability_limit or 0)
            if doubtful and verdicts[at] == "pass":
                verdicts[at] = "inconclusive"
        return ratios, probabilities

    def _scores(self, d: Floats, y: Floats, u_y: Floats) -> list[Scores | None]:
        batch, options = self.batch, self.options
        sigma = self._of_points(
            point.sample.point.sigma_pt or (point.reference and point.reference.s) or None
            for point in self.points
        )
        base = np.where(np.isnan(batch.base), batch.origin + y, batch.base)
        noise = NOISE * self.corrected * np.where(self.has_u, batch.stated_u, self.scale)
        with np.errstate(over="ignore"):
            percent = 100 * np.where(abs(d) > noise, d, 0.0) / _only(abs(base) > noise, base)
        z = optional(d / sigma)
        scores = records(
            Scores,
            z=z,
            z_prime=z if np.isnan(sigma).all() else optional(d / _hypot(sigma, u_y)),
            zeta=optional(d / _only(self.has_u, _hypot(self.u, u_y))),
            percent=optional(_only(np.isfinite(percent), percent)),
            z_verdict=[None if each is None else z_verdict(each, options) for each in z],
            u_reference=u_y.tolist(),
        )
        return [
            None if lacks else each
            for each, lacks in zip(scores, np.isnan(d).tolist(), strict=True)
        ]

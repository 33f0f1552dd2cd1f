"""From a method's fit to degrees of equivalence, scores and verdicts, in the caller's unit."""

import math
from itertools import combinations
from typing import Any

import numpy as np

from ..rules import FIRST_RULES
from .inputs import Options, Point, Result
from .outputs import Note, Pair, Reference, Scores
from .sample import Fit, Floats, Mask, Sample
from .verdicts import NOISE, coverage_probability, en_verdict, slack, z_verdict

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


def is_scored(result: Result) -> bool:
    return result.scored and result.role in ("counted", "withheld")


def _interval(ends: Any, extra: float) -> tuple[float, float]:
    """The interval, widened about its middle by a further standard uncertainty."""
    low, high = float(ends[0]), float(ends[1])
    widening = math.hypot((high - low) / 2, 2 * extra) - (high - low) / 2
    return low - widening, high + widening


def make_reference(sample: Sample, fit: Fit, extra: float) -> Reference:
    """`extra` is u_ts, in working units, where it enters the reference value."""

    def scaled(number: float | None) -> float | None:
        return None if number is None else float(number * sample.scale)

    u = math.hypot(fit.u, extra) * sample.scale
    expanded, interval = 2 * u, None
    if fit.interval is not None:
        low, high = _interval(fit.interval, extra)
        expanded = (high - low) / 2 * sample.scale
        interval = (sample.outward(low), sample.outward(high))
    return Reference(
        value=sample.outward(fit.y) if fit.stated is None else float(fit.stated),
        u=u,
        U=expanded,
        interval=interval,
        tau=scaled(fit.tau),
        s=scaled(fit.s),
        cutoff=scaled(fit.cutoff),
        trials=fit.trials,
        numerical_error=scaled(fit.numerical_error),
    )


class Scorer:
    """Scores each row of a sample against a fit, and gathers the notes that this gives rise to."""

    def __init__(
        self, sample: Sample, fit: Fit, members: Mask, options: Options, extra: float
    ) -> None:
        self.sample, self.fit, self.members, self.options = sample, fit, members, options
        self.extra = extra
        self.reference = make_reference(sample, fit, extra)
        self.corrected = options.rules > FIRST_RULES
        self.concerned: dict[str, list[int]] = {}

    def notes(self) -> list[Note]:
        return [
            Note(code, text, tuple(sorted(self.concerned[code])))
            for code, text in NOTES.items()
            if code in self.concerned
        ]

    def _note(self, code: str, row: int) -> None:
        self.concerned.setdefault(code, []).append(self.sample.order[row])

    def _source(self, row: int) -> int | None:
        """The row at the head of this row's chain of traceability, if its error reaches y."""
        sample, result = self.sample, self.sample.results[row]
        if result.traceable_to is None or self.members[row]:
            return None
        rows = {
            other.lab: index
            for index, other in enumerate(sample.results)
            if other.loop == result.loop and other.role != "repeat"
        }
        direct = rows.get(result.traceable_to)
        if direct is not None and result.own_u < sample.results[direct].own_u:
            self._note("below-source", row)
        if sample.covariance is not None and np.count_nonzero(sample.covariance[row]) > 1:
            return None  # what the pilot states replaces the default
        if self.options.pairwise:
            self._note("dependent-pairs", row)
        if direct is None:
            self._note("source-absent", row)
            return None
        while not self.members[direct] and (lab := sample.results[direct].traceable_to) in rows:
            direct = rows[lab]
        return direct if self.members[direct] else None

    def _spread(
        self, row: int, source: int | None, variances: Floats, intervals: Floats | None
    ) -> tuple[float | None, float | None, tuple[float, float] | None]:
        """u(d), U(d) and the interval of d."""
        sample, scale = self.sample, self.sample.scale
        variance = variances[row]
        if source is not None and self.fit.covariance_y is not None:
            variance -= 2 * self.fit.covariance_y[row, source]
            if variance <= 1e-14 * sample.u[row] ** 2:
                return None, None, None
        elif source is not None:
            # With cov(x_i, y) = cov(x_source, y), only the first term of u^2(d) differs.
            own, shared = sample.u[row], sample.u[source]
            variance = variances[source] + (own - shared) * (own + shared)
            if variance <= 1e-14 * own**2 and own != shared:
                return None, None, None
        if variance <= 0:
            return None, None, None
        u_d = math.sqrt(variance + self.extra**2) * scale
        if intervals is None or source is not None:
            return u_d, 2 * u_d, None
        low, high = _interval(intervals[row], self.extra)
        return u_d, (high - low) / 2 * scale, (low * scale, high * scale)

    def score(self, row: int) -> dict[str, Any]:
        """The fields of this row's `Equivalence` that need a reference value."""
        sample, fit, options = self.sample, self.fit, self.options
        result, scale = sample.results[row], sample.scale
        y, u_y, expanded_y = self.reference.value, self.reference.u, self.reference.U
        if fit.u_each is not None:
            y = sample.outward(sample.x[row] - fit.d[row])
            u_y = math.hypot(fit.u_each[row], self.extra) * scale
            expanded_y = 2 * u_y
        fields: dict[str, Any] = {"reference": y, "u_reference": u_y}
        if fit.weights is not None:
            fields["weight"] = float(fit.weights[row])
        if not is_scored(result):
            return fields

        if fit.u_offset and self.corrected:
            # On this comparison's scale, y is only known through the offset.
            u_y = math.hypot(u_y, fit.u_offset * scale)
            expanded_y = 2 * u_y
        d, u_ts = float(fit.d[row]) * scale, float(sample.u_ts[row]) * scale
        if result.u is None:
            return fields | {"d": d, "scores": self._scores(row, d, y, u_y)}
        source = self._source(row)
        if source is not None and sample.results[source].u is None:
            source = None
        spread = self._spread(row, source, fit.variance_d, fit.intervals_d)
        if fit.variance_d_without_tau is not None:
            bare = self._spread(
                row, source, fit.variance_d_without_tau, fit.intervals_d_without_tau
            )
            fields.update(U_d_with_tau=spread[1], U_d_without_tau=bare[1])
            spread = spread if options.score_with_tau else bare
        fields.update(d=d, u_d=spread[0], U_d=spread[1], interval=spread[2])
        if spread[1] is None and self.members[row]:
            self._note("defines-reference", row)
            return fields

        denominator = spread[1]
        own = math.hypot(result.k * result.u, 0 if options.u_ts_in == "reference" else 2 * u_ts)
        own = math.hypot(own, 2 * result.u_item)
        if options.score == "independent":
            denominator = math.hypot(own, expanded_y)
        elif options.u_ts_in == "en":
            denominator = own
        fields["scores"] = self._scores(row, d, y, u_y)
        if denominator is None:
            self._note("dependent-no-en", row)
            return fields

        en = d / denominator
        verdict, doubtful = en_verdict(en, options), False
        if options.inconclusive != "none" and result.u_base is None:
            self._note("no-u-base", row)
        elif options.inconclusive == "ratio" and result.u_base:
            fields["ratio"] = math.hypot(u_ts, result.u_repeatability) / result.u_base
            doubtful = fields["ratio"] > options.ratio_limit * slack(options)
        elif options.probability_limit and options.inconclusive == "probability" and result.u_base:
            fields["probability"] = p = coverage_probability(d, result.u_base, u_y)
            doubtful = abs(d) > 2 * result.u_base and p < options.probability_limit
        if doubtful and verdict == "pass":
            verdict = "inconclusive"
        fields.update(U_score=denominator, En=en, verdict=verdict)
        return fields

    def _scores(self, row: int, d: float, y: float, u_y: float) -> Scores:
        point: Point = self.sample.point
        sigma = point.sigma_pt or self.reference.s
        base = self.sample.results[row].base
        base = point.origin + y if base is None else base
        own = self.sample.results[row].u
        noise = NOISE * (own or self.sample.scale) if self.corrected else 0.0
        percent = 100 * (d if abs(d) > noise else 0.0) / base if abs(base) > noise else math.inf
        return Scores(
            z=d / sigma if sigma else None,
            z_prime=d / math.hypot(sigma, u_y) if sigma else None,
            zeta=d / math.hypot(self.sample.u[row] * self.sample.scale, u_y) if own else None,
            percent=percent if math.isfinite(percent) else None,
            z_verdict=z_verdict(d / sigma, self.options) if sigma else None,
            u_reference=u_y,
        )


def make_pairs(sample: Sample, fit: Fit | None, options: Options) -> tuple[Pair, ...]:
    """u^2(x_i - x_j) = V_ii + V_jj - 2 V_ij, with 2 tau^2 more where tau is scored."""
    if fit is not None and fit.variance_pairs is not None:
        x, variances = fit.d, fit.variance_pairs
    elif options.drift or len({result.loop for result in sample.results}) > 1:
        return ()  # without the fit, results of different dates or loops cannot be compared
    else:
        x, variances = sample.x, np.add.outer(sample.u**2, sample.u**2)
        if sample.covariance is not None:
            variances -= 2 * sample.covariance
        if fit and options.score_with_tau:
            variances += 2 * fit.dark_variance
    variances = np.maximum(variances, 0)
    differences = (np.subtract.outer(x, x) * sample.scale).tolist()
    expanded = denominators = (2 * sample.scale * np.sqrt(variances)).tolist()
    if options.u_ts_in == "en":
        shared = np.add.outer(sample.u_ts**2, sample.u_ts**2) / 2
        denominators = (2 * sample.scale * np.sqrt(variances + shared)).tolist()
    scored = sorted(
        (position, row)
        for row, position in enumerate(sample.order)
        if is_scored(sample.results[row]) and sample.results[row].u
    )
    pairs = []
    for (first, i), (second, j) in combinations(scored, 2):
        d = differences[i][j]
        en = d / denominators[i][j] if expanded[i][j] else None
        verdict = None if en is None else en_verdict(en, options)
        pairs.append(Pair(first, second, d, expanded[i][j], en, verdict))
    return tuple(pairs)

"""The evaluation of a batch of points: test, exclusion, reference value, scores."""

import math
from collections.abc import Iterable
from functools import partial

import numpy as np

from ..methods import LINKS, METHODS
from ..rules import FIRST_RULES
from .consistency import Trial, about_mean
from .equivalence import Scorer, make_pairs
from .exclusion import Exclusion, Test, exclude
from .inputs import Options, Point, Result
from .methods import ESTIMATORS
from .methods.gls import Model
from .methods.link import linked
from .methods.means import cutoff_test
from .outputs import Equivalence, Evaluation, Note, Pair, Status
from .sample import Fit, Mask, NoReference, check_covariance, check_range, make_sample, result_u_ts
from .transfer import transfer_uncertainty
from .validation import check_options, check_point
from .verdicts import NOISE

FEWEST_FOR_TAU = 5


def evaluate(points: Iterable[Point], options: Options | None = None) -> tuple[Evaluation, ...]:
    """Compute the reference value and the degrees of equivalence at each point.

    The results are tested for consistency, and some are excluded if the options ask for it. The
    method then gives the reference value y. Each result x gets the deviation d = x - y, its
    expanded uncertainty U(d), and the score En = d / U(d).

    Parameters
    ----------
    points : iterable of Point
        Each point is evaluated by itself. Random methods start from the same seed at each point,
        so the answer at one point does not depend on the other points.
    options : Options, optional
        The default is the weighted mean with no exclusion.

    Returns
    -------
    tuple of Evaluation
        One for each point, in the same order. If a point can have no reference value, its
        `reference` is None and its first note gives the reason.

    Raises
    ------
    InvalidInput
        If no method could use the input, for example an uncertainty of zero. Nothing is computed.

    Notes
    -----
    The weighted mean is y = sum(x / u^2) / sum(1 / u^2). For a result that enters it,
    U(d) = 2 sqrt(u^2 - u(y)^2) [1]_. docs/methods.md gives the formulas of all methods.

    References
    ----------
    .. [1] M. G. Cox, The evaluation of key comparison data, Metrologia 39 (2002) 589-595.

    Examples
    --------
    >>> from analysis.engine import Point, Result
    >>> (found,) = evaluate([Point((Result("a", 10.0, 0.3), Result("b", 10.5, 0.4)))])
    >>> round(found.reference.value, 2), [round(each.En, 2) for each in found.equivalences]
    (10.18, [-0.5, 0.5])
    """
    options = options or Options()
    check_options(options)
    points = tuple(points)
    for position, point in enumerate(points):
        check_point(point, position)
    with np.errstate(over="raise", divide="raise", invalid="raise", under="ignore"):
        return tuple(_Evaluator(point, options).run() for point in points)


def counts(result: Result) -> bool:
    """Whether the result is offered to the reference value."""
    return result.role == "counted" and result.traceable_to is None


class _Evaluator:
    """One point on its way through the steps. What was found before a step gave up is kept."""

    def __init__(self, point: Point, options: Options) -> None:
        self.point, self.options = point, options
        self.method = f"link-{point.link.method}" if point.link else options.method
        self.traits = LINKS[point.link.method] if point.link else METHODS[options.method]
        self.sample = make_sample(point, options)
        if self.traits.needs_uncertainties:
            # Such a result can only be outside the reference value, and is scored by d alone.
            self.sample.u[~self.sample.stated] = 1.0
        self.offered = self.members = self._offered()
        self.notes: list[Note] = []
        self.trial: Trial | None = None
        self.exclusion: Exclusion | None = None

    def _offered(self) -> Mask:
        results = self.sample.results
        offered = [counts(result) for result in results]
        if self.method == "gls" and self.options.drift:
            # A laboratory that is kept out does not come back in through its repeats.
            out = {(r.lab, r.loop) for r in results if r.role != "repeat" and not counts(r)}
            for row, r in enumerate(results):
                if r.role == "repeat" and r.traceable_to is None:
                    offered[row] = (r.lab, r.loop) not in out
        return np.array(offered, dtype=bool)

    def _lacking(self, why: str) -> NoReference:
        rows = np.flatnonzero(self.offered & ~self.sample.stated)
        return NoReference(
            "no-uncertainty",
            f"No uncertainty is stated. {why}. Leave such results out of the reference value, "
            "or choose a robust method without exclusion by test.",
            self.sample.positions(rows),
        )

    def _check_uncertainties(self) -> None:
        from_stated = self.method == "mean" and self.options.mean_uncertainty == "stated"
        needs_them = self.traits.needs_uncertainties or from_stated
        if needs_them and (self.offered & ~self.sample.stated).any():
            raise self._lacking("This method needs one for each result")

    def _test(self) -> None:
        """Test the results, and exclude some if the options ask for it."""
        sample, options, rows = self.sample, self.options, np.flatnonzero(self.offered)
        if self.method != "gls" and len({result.loop for result in sample.results}) > 1:
            raise NoReference(
                "several-loops", "The results come from several loops, which only gls can join."
            )
        if self.traits.is_consensus and len(rows) < 2:
            raise NoReference(
                "too-few-results",
                "A reference value needs at least two results that can enter it, and there is "
                + ("only one." if len(rows) else "none."),
                sample.positions(rows),
            )
        if not sample.stated[rows].all():
            if self.traits.is_consensus and options.exclusion != "none":
                raise self._lacking("A test can exclude results only if all have an uncertainty")
            return
        test: Test = partial(about_mean, sample, alpha=options.alpha)
        if self.method == "gls":
            test = Model(sample, options).test
        elif self.method == "cutoff" and options.cutoff_before_u_ts:
            test = partial(cutoff_test, sample, options)
        self.trial = test(rows)
        if self.trial is None or not self.traits.is_consensus:
            return
        if options.exclusion != "none":
            self.exclusion = exclude(sample, self.trial, test, options)
            self.notes += self.exclusion.notes
            if self.exclusion.kept is None:
                reason = self.notes.pop(0)
                raise NoReference(reason.code, reason.text)
            self.trial = self.exclusion.kept
            self.members = np.zeros_like(self.offered)
            self.members[self.trial.rows] = True
        elif not self.trial.consistency.consistent:
            if len(rows) == 2:
                text = "The two results disagree, and no test can decide which of them is right."
                self.notes.append(Note("inconsistent", text))
            elif self.traits.needs_consistency:
                text = (
                    "The results fail the chi-squared test, so the uncertainty of this reference "
                    "value is probably too small."
                )
                self.notes.append(Note("inconsistent", text))

    def _fit(self) -> Fit:
        sample, link = self.sample, self.point.link
        if link:
            fit = linked(sample, self.members, self.options, link)
        else:
            fit = ESTIMATORS[self.method](sample, self.members, self.options)
        if sample.covariance is not None and not self.traits.uses_covariances:
            text = (
                "This method treats the results as independent. The stated covariances enter only "
                "the chi-squared test and the degrees of equivalence between laboratories."
            )
            fit.notes.append(Note("covariances-ignored", text))
        if fit.tau is not None and self.options.rules > FIRST_RULES:
            if fit.tau**2 < NOISE * sample.u.min() ** 2:
                fit.tau = 0.0
            if (count := int(self.members.sum())) < FEWEST_FOR_TAU:
                text = (
                    f"The dark uncertainty τ cannot be estimated well from so few results "
                    f"({count}). The uncertainty of the reference value may be much too small."
                )
                fit.notes.append(Note("few-for-tau", text))
        if not self.traits.is_consensus and self.options.exclusion != "none":
            text = "No test excludes a result here, as the reference value is not a consensus."
            fit.notes.append(Note("exclusion-not-applied", text))
        return fit

    def _u_ts(self, y: float) -> float | None:
        standard = self.point.transfer_standard
        if standard is None:
            return max((r.u_ts for r in self.sample.results if r.u_ts is not None), default=None)
        bases = [abs(r.base) for r in self.sample.results if r.base is not None]
        base = math.fsum(bases) / len(bases) if bases else self.point.origin + y
        u_ts = transfer_uncertainty(standard, base)
        if u_ts is None:
            text = (
                "The transfer standard's uncertainty is left out: it should come from repeated "
                "runs, and there are fewer than two."
            )
            self.notes.append(Note("too-few-repeats", text))
        return u_ts

    def _status(self, result: Result, row: int | None, entered: Mask) -> Status:
        if row is None:
            return "invalid"
        if self.offered[row] and not self.members[row]:
            return "outlier"
        if result.role != "counted":
            return result.role
        if entered[row]:
            return "included"
        return "compared" if result.traceable_to is None else "dependent"

    def run(self) -> Evaluation:
        sample, options = self.sample, self.options
        fit, reference, scores, usable = None, None, {}, False
        entered = self.members if self.traits.is_consensus else np.zeros_like(self.members)
        try:
            check_range(sample)
            check_covariance(sample)
            usable = True
            self._check_uncertainties()
            self._test()
            entered = entered & self.members
            found = self._fit()
            entered = self.members if found.members is None else found.members
            u_ts = self._u_ts(sample.outward(found.y))
            extra = (u_ts or 0.0) / sample.scale if options.u_ts_in == "reference" else 0.0
            extra = math.hypot(extra, self.point.u_material / sample.scale)
            scorer = Scorer(sample, found, entered, options, extra)
            scores = {position: scorer.score(row) for row, position in enumerate(sample.order)}
            fit, reference = found, scorer.reference
            self.notes += fit.notes + scorer.notes()
        except (NoReference, ArithmeticError, np.linalg.LinAlgError) as error:
            text = "The fit failed: the results differ by too many orders of magnitude."
            reason = error.note if isinstance(error, NoReference) else Note("no-convergence", text)
            self.notes.insert(0, reason)
            u_ts = self._u_ts(sample.centre)

        pairs: tuple[Pair, ...] = ()
        if options.pairwise and usable:
            pairs = make_pairs(sample, fit, options)
        trial = self.trial
        terms = dict(zip(trial.rows.tolist(), trial.terms.tolist(), strict=True)) if trial else {}
        rows = {position: row for row, position in enumerate(sample.order)}
        equivalences = []
        for position, result in enumerate(self.point.results):
            row, own = rows.get(position), result_u_ts(result, self.point)
            equivalences.append(
                Equivalence(
                    lab=result.lab,
                    value=float(result.value),
                    u=result.u
                    and math.hypot(
                        result.u, math.hypot(result.u_item, own * (options.u_ts_in == "labs"))
                    ),
                    status=self._status(result, row, entered),
                    included=row is not None and bool(entered[row]),
                    u_ts=own,
                    chi2_term=terms.get(row),
                    **scores.get(position, {}),
                )
            )
        return Evaluation(
            method=self.method,
            reference=reference,
            consistency=trial.consistency if trial else None,
            equivalences=tuple(equivalences),
            pairs=pairs,
            u_ts=u_ts,
            rounds=self.exclusion.rounds if self.exclusion else (),
            subsets=self.exclusion.subsets if self.exclusion else (),
            loops=fit.loops if fit else (),
            link=fit.link if fit else None,
            notes=tuple(self.notes),
        )

"""The steps that lead one point to its reference value."""

import math
from functools import partial

import numpy as np

from ..methods import LINKS, METHODS
from ..rules import FIRST_RULES
from .consistency import Trial, about_mean
from .exclusion import Exclusion, Test, exclude
from .inputs import Options
from .methods import ESTIMATORS
from .methods.gls import Model
from .methods.link import linked
from .methods.means import cutoff_test
from .outputs import Note, Reference
from .reference import make_reference
from .sample import Fit, Floats, Mask, NoReference, Sample, check_covariance, check_range, counts
from .transfer import transfer_uncertainty
from .verdicts import NOISE

FEWEST_FOR_TAU = 5


class Evaluator:
    """One point on its way through the steps. What was found before a step gave up is kept."""

    def __init__(self, sample: Sample, options: Options) -> None:
        self.sample, self.point, self.options = sample, sample.point, options
        link = sample.point.link
        self.method = f"link-{link.method}" if link else options.method
        self.traits = LINKS[link.method] if link else METHODS[options.method]
        self.all_stated = np.count_nonzero(sample.stated) == len(sample.order)
        if self.traits.needs_uncertainties and not self.all_stated:
            # Such a result can only be outside the reference value, and is scored by d alone.
            sample.u[~sample.stated] = 1.0
        self.offered = self.members = self._offered()
        self.count = int(np.count_nonzero(self.members))
        self.entered = self.members if self.traits.is_consensus else np.zeros_like(self.members)
        self.notes: list[Note] = []
        self.is_usable = self.is_testable = self.has_failed = False
        self.trial: Trial | None = None
        self.exclusion: Exclusion | None = None
        self.fit: Fit | None = None
        self.reference: Reference | None = None
        self.u_ts: float | None = None
        self.extra = 0.0
        """What is added to u(y) in quadrature, in working units."""

    def _offered(self) -> Mask:
        results, offered = self.sample.results, self.sample.counting
        if self.method == "gls" and self.options.drift:
            # A laboratory that is kept out does not come back in through its repeats.
            offered = offered.copy()
            out = {(r.lab, r.loop) for r in results if r.role != "repeat" and not counts(r)}
            for row, r in enumerate(results):
                if r.role == "repeat" and r.traceable_to is None:
                    offered[row] = (r.lab, r.loop) not in out
        return offered

    def _lacking(self, why: str) -> NoReference:
        rows = np.flatnonzero(self.offered & ~self.sample.stated)
        return NoReference(
            "no-uncertainty",
            f"No uncertainty is stated. {why}. Leave such results out of the reference value, "
            "or choose a robust method without exclusion by test.",
            self.sample.positions(rows),
        )

    def admit(self) -> None:
        """Check that the method can use these results."""
        sample, options, traits = self.sample, self.options, self.traits
        check_range(sample)
        check_covariance(sample)
        self.is_usable = True
        lacks = not (self.all_stated or sample.stated[self.offered].all())
        from_stated = self.method == "mean" and options.mean_uncertainty == "stated"
        if lacks and (traits.needs_uncertainties or from_stated):
            raise self._lacking("This method needs one for each result")
        if self.method != "gls" and len({result.loop for result in sample.results}) > 1:
            raise NoReference(
                "several-loops", "The results come from several loops, which only gls can join."
            )
        if traits.is_consensus and self.count < 2:
            raise NoReference(
                "too-few-results",
                "A reference value needs at least two results that can enter it, and there is "
                + ("only one." if self.count else "none."),
                sample.positions(np.flatnonzero(self.offered)),
            )
        if lacks and traits.is_consensus and options.exclusion != "none":
            raise self._lacking("A test can exclude results only if all have an uncertainty")
        self.is_testable = not lacks

    @property
    def has_plain_test(self) -> bool:
        """Whether the test is that of independent results about their weighted mean."""
        is_special = self.method == "gls" or self._is_adjusted or self.sample.covariance is not None
        return self.is_testable and self.count > 1 and not is_special

    @property
    def _is_adjusted(self) -> bool:
        return self.method == "cutoff" and self.options.cutoff_before_u_ts

    def _test(self) -> Test:
        if self.method == "gls":
            return Model(self.sample, self.options).test
        if self._is_adjusted:
            return partial(cutoff_test, self.sample, self.options)
        return partial(about_mean, self.sample, alpha=self.options.alpha)

    def test(self) -> None:
        """Test the results, unless that is done, and exclude some if the options ask for it."""
        sample, options = self.sample, self.options
        if not self.is_testable:
            return
        test = self._test()
        self.trial = self.trial or test(np.flatnonzero(self.offered))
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
            self.entered, self.count = self.members, len(self.trial.rows)
        elif not self.trial.consistency.consistent:
            if self.count == 2:
                text = "The two results disagree, and no test can decide which of them is right."
                self.notes.append(Note("inconsistent", text))
            elif self.traits.needs_consistency:
                text = (
                    "The results fail the chi-squared test, so the uncertainty of this reference "
                    "value is probably too small."
                )
                self.notes.append(Note("inconsistent", text))

    def refer(self) -> None:
        """Fit the results, unless that is done, and make the reference value."""
        sample, link = self.sample, self.point.link
        if link:
            self.fit = linked(sample, self.members, self.options, link)
        fit = self.fit or ESTIMATORS[self.method](sample, self.members, self.options)
        self._remark_on(fit)
        self.entered = self.members if fit.members is None else fit.members
        self.u_ts = self._u_ts(sample.outward(fit.y))
        extra = (self.u_ts or 0.0) / sample.scale if self.options.u_ts_in == "reference" else 0.0
        self.extra = math.hypot(extra, self.point.u_material / sample.scale)
        self.fit, self.reference = fit, make_reference(sample, fit, self.extra)

    def _remark_on(self, fit: Fit) -> None:
        sample = self.sample
        if sample.covariance is not None and not self.traits.uses_covariances:
            text = (
                "This method treats the results as independent. The stated covariances enter only "
                "the chi-squared test and the degrees of equivalence between laboratories."
            )
            fit.notes.append(Note("covariances-ignored", text))
        if fit.tau is not None and self.options.rules > FIRST_RULES:
            if fit.tau and fit.tau**2 < NOISE * min(sample.u.tolist()) ** 2:
                fit.tau = 0.0
            if self.count < FEWEST_FOR_TAU:
                text = (
                    f"The dark uncertainty τ cannot be estimated well from so few results "
                    f"({self.count}). The uncertainty of the reference value may be much too small."
                )
                fit.notes.append(Note("few-for-tau", text))
        if not self.traits.is_consensus and self.options.exclusion != "none":
            text = "No test excludes a result here, as the reference value is not a consensus."
            fit.notes.append(Note("exclusion-not-applied", text))

    def _u_ts(self, y: float) -> float | None:
        standard = self.point.transfer_standard
        if standard is None:
            stated = [r.u_ts for r in self.sample.results if r.u_ts is not None]
            return max(stated) if stated else None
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

    def give_up(self, error: Exception) -> None:
        text = "The fit failed: the results differ by too many orders of magnitude."
        reason = error.note if isinstance(error, NoReference) else Note("no-convergence", text)
        self.notes.insert(0, reason)
        self.has_failed, self.fit, self.reference, self.extra = True, None, None, 0.0
        self.u_ts = self._u_ts(self.sample.centre)

    def chi2_terms(self) -> Floats | None:
        """For each row of the sample; NaN for those that were not tested."""
        if self.trial is None or len(self.trial.rows) == len(self.offered):
            return self.trial.terms if self.trial else None
        terms = np.full(len(self.offered), np.nan)
        terms[self.trial.rows] = self.trial.terms
        return terms

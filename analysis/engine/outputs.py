"""What an evaluation returns. Numbers are finite floats, or None where they do not apply.

Results are referred to by their position in `Point.results`.
"""

from dataclasses import dataclass, replace
from typing import Literal

Verdict = Literal["pass", "warning", "fail", "inconclusive"]
Status = Literal["included", "compared", "repeat", "invalid", "dependent", "outlier", "withheld"]


@dataclass(frozen=True, slots=True)
class Note:
    """A plain explanation. It names no laboratory: `results` says whom it concerns."""

    code: str
    text: str
    results: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True)
class Reference:
    """The reference value y. `U` is 2 u, or half the width of `interval` (95 %) if there is one."""

    value: float
    u: float
    U: float
    interval: tuple[float, float] | None = None
    tau: float | None = None
    """Dark uncertainty."""
    s: float | None = None
    """The robust standard deviation, where the method gives one."""
    cutoff: float | None = None
    """The least uncertainty that `cutoff` let count."""
    trials: int | None = None
    """Set if, and only if, random numbers were drawn."""
    numerical_error: float | None = None
    """Standard error, due to the simulation, of `value` (of `u` for the bootstrap)."""


@dataclass(frozen=True, slots=True)
class Consistency:
    """A chi-squared test. `critical` is the largest `chi2` that would pass."""

    chi2: float
    dof: int
    p: float
    critical: float
    consistent: bool


@dataclass(frozen=True, slots=True)
class Round:
    """A set of results tested about its weighted mean `value`; `terms` follows `members`."""

    members: tuple[int, ...]
    value: float
    u: float
    consistency: Consistency
    terms: tuple[float, ...]
    dropped: int | None = None


@dataclass(frozen=True, slots=True)
class Scores:
    """z = d / sigma_pt, z' = d / hypot(sigma_pt, u(y)), zeta = d / hypot(u, u(y)), 100 d / y."""

    z: float | None
    z_prime: float | None
    zeta: float | None
    percent: float | None
    z_verdict: Verdict | None
    """Passes up to |z| = 2 and fails from |z| = 3."""
    u_reference: float = 0.0
    """The u(y) in z' and zeta."""


@dataclass(frozen=True, slots=True)
class Equivalence:
    """One result's part in the evaluation, and its degree of equivalence d = x - y."""

    lab: str
    value: float
    u: float | None
    """As evaluated: with u_ts where that enters each laboratory's uncertainty."""
    status: Status
    """`included` enters y. `compared` does not, because y comes from elsewhere. `repeat` is a
    further run of the pilot. The rest are the four kinds of exclusion: `invalid`, `dependent`,
    `outlier` (by a test) and `withheld` (by the pilot)."""
    included: bool = False
    """Whether it enters y."""
    u_ts: float = 0.0
    weight: float | None = None
    chi2_term: float | None = None
    reference: float | None = None
    """The y that it is compared with; under `gls`, that of its loop at its date."""
    u_reference: float | None = None
    d: float | None = None
    u_d: float | None = None
    U_d: float | None = None
    interval: tuple[float, float] | None = None
    """The 95 % interval of d, where the method gives one; `U_d` is then half its width."""
    U_d_with_tau: float | None = None
    U_d_without_tau: float | None = None
    U_score: float | None = None
    """The denominator of En: `U_d`, unless the options choose another score."""
    En: float | None = None
    verdict: Verdict | None = None
    ratio: float | None = None
    """u_comp / u_base, under the ratio rule."""
    probability: float | None = None
    """P, under the probability rule."""
    scores: Scores | None = None


@dataclass(frozen=True, slots=True)
class Pair:
    """The degree of equivalence d = x_first - x_second between two results."""

    first: int
    second: int
    d: float
    U_d: float
    En: float | None
    verdict: Verdict | None

    def swapped(self) -> "Pair":
        """The same pair seen from the other side."""
        en = None if self.En is None else 0.0 - self.En
        return replace(self, first=self.second, second=self.first, d=0.0 - self.d, En=en)


@dataclass(frozen=True, slots=True)
class LoopFit:
    """One loop under `gls`: y(t) = value + slope (t - time), with the two uncorrelated."""

    loop: str
    value: float
    u: float
    time: float | None = None
    slope: float | None = None
    u_slope: float | None = None


@dataclass(frozen=True, slots=True)
class LinkFit:
    """The offset D = parent - here, and each link lab's part in it, in the order of `members`."""

    D: float
    u_D: float
    members: tuple[int, ...]
    differences: tuple[float, ...]
    u_differences: tuple[float, ...]
    weights: tuple[float, ...]
    consistency: Consistency | None


@dataclass(frozen=True, slots=True)
class Evaluation:
    """One point's evaluation. Without a `reference`, the first of `notes` says why."""

    method: str
    """The method of the options, or `link-weighted-difference` or `link-gls`."""
    reference: Reference | None
    consistency: Consistency | None
    equivalences: tuple[Equivalence, ...]
    """One for each result, in the order given."""
    pairs: tuple[Pair, ...] = ()
    """Each pair of scored results once, with `first` < `second`."""
    u_ts: float | None = None
    """The point's transfer-standard uncertainty; a per-cent one is taken of y."""
    rounds: tuple[Round, ...] = ()
    """Every round of sequential exclusion, or the test before and after `lcs`."""
    subsets: tuple[Round, ...] = ()
    """Under either rule, the largest consistent subsets by rising chi-squared."""
    loops: tuple[LoopFit, ...] = ()
    """Under `gls`, in order of first appearance. `reference` is that of the first loop."""
    link: LinkFit | None = None
    notes: tuple[Note, ...] = ()

"""Every way to a reference value, declared once. Forms, flags, the API and the engine follow it.

It imports nothing of ours, so that both the engine and a process without NumPy can read it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal


@dataclass(frozen=True)
class Declaration:
    title: str
    phrase: str = ""  # It ends the sentence "The reference value is".
    estimator: str = ""  # Its module and function in `analysis.engine.methods`.
    options: tuple[str, ...] = ()  # The choices that do nothing under the other methods.
    sources: Mapping[str, str] = field(default_factory=dict)  # What its description cites.
    is_consensus: bool = True  # If not, one result is enough, and no test excludes any.
    needs_consistency: bool = False  # Its u(y) is valid only for consistent results.
    uses_covariances: bool = True
    needs_uncertainties: bool = True
    is_robust: bool = False  # It gives a robust standard deviation, which can serve as σ_pt.
    takes_stacks: bool = False  # Its estimator fits many points in one call.
    is_slow: bool = False  # One point can take seconds.


_COX = {
    "Cox 2002": "M. G. Cox, The evaluation of key comparison data, Metrologia 39 (2002) 589–595."
}
_PAULE = {
    "Paule 1982": "R. C. Paule and J. Mandel, Consensus values and weighting factors, Journal of "
    "Research of the National Bureau of Standards 87 (1982) 377–385."
}
_KOEPKE = {
    "Koepke 2017": "A. Koepke, T. Lafarge, A. Possolo and B. Toman, Consensus building for "
    "interlaboratory studies, key comparisons, and meta-analysis, Metrologia 54 (2017) S34–S62."
}
_KNAPP = {
    "Knapp 2003": "G. Knapp and J. Hartung, Improved tests for a random effects meta-regression "
    "with a single covariate, Statistics in Medicine 22 (2003) 2693–2710."
}
_AITKEN = {
    "Aitken 1936": "A. C. Aitken, On least squares and linear combination of observations, "
    "Proceedings of the Royal Society of Edinburgh 55 (1936) 42–48."
}
_ISO_13528 = {
    "ISO 13528": "ISO 13528, Statistical methods for use in proficiency testing by "
    "interlaboratory comparison."
}


def _robust(title: str, phrase: str, estimator: str) -> Declaration:
    return Declaration(
        title,
        phrase,
        estimator,
        sources=_ISO_13528,
        uses_covariances=False,
        needs_uncertainties=False,
        is_robust=True,
    )


_RANDOM_EFFECTS = ("tau_uncertainty", "score_with_tau", "trials")

METHODS = {
    "weighted-mean": Declaration(
        "Weighted mean (Cox’s procedure A)",
        "the weighted mean of the results",
        "means.weighted_mean",
        sources=_COX,
        needs_consistency=True,
        takes_stacks=True,
    ),
    "median-mc": Declaration(
        "Median by Monte Carlo (Cox’s procedure B)",
        "the median of the results, evaluated by Monte Carlo",
        "monte_carlo.median_mc",
        ("trials",),
        _COX,
        is_slow=True,
    ),
    "mean": Declaration(
        "Arithmetic mean",
        "the arithmetic mean of the results",
        "means.mean",
        ("mean_uncertainty",),
        needs_uncertainties=False,
    ),
    "median": Declaration(
        "Median",
        "the median of the results",
        "robust.median",
        sources={
            "Müller 2000": "J. W. Müller, Possible advantages of a robust evaluation of "
            "comparisons, Journal of Research of the National Institute of Standards and "
            "Technology 105 (2000), no. 4."
        },
        needs_uncertainties=False,
        uses_covariances=False,
    ),
    "cutoff": Declaration(
        "Weighted mean with cut-off",
        "a weighted mean of the results with a cut-off",
        "means.cutoff",
        needs_consistency=True,
    ),
    "mandel-paule": Declaration(
        "Mandel-Paule",
        "the Mandel-Paule mean of the results",
        "random_effects.random_effects",
        _RANDOM_EFFECTS,
        _PAULE | _KOEPKE | _KNAPP,
        takes_stacks=True,
    ),
    "dersimonian-laird": Declaration(
        "DerSimonian-Laird",
        "the DerSimonian-Laird mean of the results",
        "random_effects.random_effects",
        _RANDOM_EFFECTS,
        {
            "DerSimonian 1986": "R. DerSimonian and N. Laird, Meta-analysis in clinical trials, "
            "Controlled Clinical Trials 7 (1986) 177–188.",
            **_KOEPKE,
            **_KNAPP,
        },
        takes_stacks=True,
    ),
    "reml": Declaration(
        "Restricted maximum likelihood",
        "a random-effects mean of the results, by restricted maximum likelihood",
        "random_effects.random_effects",
        _RANDOM_EFFECTS,
        {
            "Viechtbauer 2005": "W. Viechtbauer, Bias and efficiency of meta-analytic variance "
            "estimators in the random-effects model, Journal of Educational and Behavioral "
            "Statistics 30 (2005) 261–293.",
            **_KOEPKE,
            **_KNAPP,
        },
        takes_stacks=True,
    ),
    "power-moderated": Declaration(
        "Power-moderated mean",
        "the power-moderated mean of the results",
        "random_effects.power_moderated",
        sources={
            "Pommé 2015": "S. Pommé and J. Keightley, Determination of a reference value and its "
            "uncertainty through a power-moderated mean, Metrologia 52 (2015) S200–S212.",
            **_PAULE,
        },
        uses_covariances=False,
    ),
    "bayes": Declaration(
        "Hierarchical Bayes",
        "a hierarchical Bayesian consensus of the results",
        "bayes.bayes",
        ("effects", "score_with_tau"),
        _KOEPKE,
        uses_covariances=False,
        is_slow=True,
    ),
    "linear-pool": Declaration(
        "Linear pool",
        "the linear pool of the results",
        "pool.linear_pool",
        sources={
            "Stone 1961": "M. Stone, The opinion pool, The Annals of Mathematical Statistics 32 "
            "(1961) 1339–1342."
        },
        uses_covariances=False,
    ),
    "gls": Declaration(
        "Generalised least squares",
        "a generalised least-squares fit to the results",
        "gls.gls",
        ("drift", "join_loops", "loop_correlation"),
        _AITKEN,
        needs_consistency=True,
    ),
    "reference-lab": Declaration(
        "Reference laboratory",
        "the result of a reference laboratory",
        "means.reference_lab",
        ("reference_lab",),
        needs_uncertainties=False,
        is_consensus=False,
    ),
    "assigned": Declaration(
        "Assigned value",
        "a value that the pilot has stated",
        "means.assigned",
        ("assigned",),
        needs_uncertainties=False,
        is_consensus=False,
    ),
    "algorithm-a": _robust(
        "Robust mean (Algorithm A)", "the robust mean of the results", "robust.algorithm_a"
    ),
    "median-made": _robust("Median with MADe", "the median of the results", "robust.median_made"),
    "median-niqr": _robust("Median with nIQR", "the median of the results", "robust.median_niqr"),
    "q-hampel": _robust(
        "Robust mean (Q/Hampel)", "the Hampel mean of the results", "robust.q_hampel"
    ),
}
METHOD_TITLES = {name: method.title for name, method in METHODS.items()}
if TYPE_CHECKING:
    MethodName = str
else:
    MethodName = Literal[*METHODS]

# A link to a parent comparison takes the place of the method.
LinkName = Literal["weighted-difference", "gls"]
LINKS = {
    "weighted-difference": Declaration(
        "Weighted difference",
        sources={
            "Chen 2026": "J. Y. Chen et al., Final report of the APMP air speed key comparison "
            "(APMP.M.FF-K3.2020), CIPM MRA Comparison reports (2026) 07003."
        },
        is_consensus=False,
        uses_covariances=False,
    ),
    "gls": Declaration("Generalised least squares", sources=_AITKEN, is_consensus=False),
}
LINK_TITLES = {name: link.title for name, link in LINKS.items()}

# For each option that not all methods have, the methods that have it.
ONLY_FOR = {
    option: tuple(name for name, each in METHODS.items() if option in each.options)
    for method in METHODS.values()
    for option in method.options
}

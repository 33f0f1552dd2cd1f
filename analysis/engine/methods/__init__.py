"""The reference-value methods. Each takes a sample, the rows that may enter, and the options."""

from collections.abc import Callable

from ..inputs import Options
from ..sample import Fit, Mask, Sample
from . import bayes, gls, means, monte_carlo, pool, random_effects, robust

ESTIMATORS: dict[str, Callable[[Sample, Mask, Options], Fit]] = {
    "weighted-mean": means.weighted_mean,
    "median-mc": monte_carlo.median_mc,
    "mean": means.mean,
    "median": robust.median,
    "cutoff": means.cutoff,
    "mandel-paule": random_effects.random_effects,
    "dersimonian-laird": random_effects.random_effects,
    "reml": random_effects.random_effects,
    "power-moderated": random_effects.power_moderated,
    "bayes": bayes.bayes,
    "linear-pool": pool.linear_pool,
    "gls": gls.gls,
    "reference-lab": means.reference_lab,
    "assigned": means.assigned,
    "algorithm-a": robust.algorithm_a,
}

# Their reference value does not rest on the results' agreement, so no test excludes anything.
EXTERNAL = frozenset({"reference-lab", "assigned", "link-weighted-difference", "link-gls"})
# Their u(y) holds only if the results are consistent.
NEED_CONSISTENCY = frozenset({"weighted-mean", "cutoff", "gls"})
IGNORE_COVARIANCES = frozenset(
    {"median", "power-moderated", "bayes", "linear-pool", "algorithm-a", "link-weighted-difference"}
)

"""Reference values that are weighted sums of the results, with weights from u alone."""

from ..inputs import Options
from ..linear import linear_fit, normalised
from ..sample import Fit, Floats, Mask, Sample


def weighted_fit(sample: Sample, weights: Floats) -> Fit:
    covariance = sample.u**2 if sample.covariance is None else sample.covariance
    return linear_fit(sample.x, normalised(weights), covariance)


def weighted_mean(sample: Sample, members: Mask, options: Options) -> Fit:
    """Weights 1 / u_i^2: procedure A of Cox, Metrologia 39 (2002) 589."""
    return weighted_fit(sample, members / sample.u**2)

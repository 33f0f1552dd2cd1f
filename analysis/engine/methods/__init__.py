"""The reference-value methods. Each takes a sample, the rows that may enter, and the options."""

from collections.abc import Callable

from ..inputs import Options
from ..sample import Fit, Mask, Sample
from . import means

ESTIMATORS: dict[str, Callable[[Sample, Mask, Options], Fit]] = {
    "weighted-mean": means.weighted_mean,
}

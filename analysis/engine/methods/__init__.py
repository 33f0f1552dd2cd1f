"""The reference-value methods. Each takes a sample, the rows that may enter, and the options."""

from collections.abc import Callable
from pkgutil import resolve_name

from ...methods import METHODS
from ..inputs import Options
from ..sample import Fit, Mask, Sample

ESTIMATORS: dict[str, Callable[[Sample, Mask, Options], Fit]] = {
    name: resolve_name(f"{__name__}.{method.estimator}") for name, method in METHODS.items()
}

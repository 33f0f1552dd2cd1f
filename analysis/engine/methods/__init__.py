"""The reference-value methods.

Most take a sample, the rows that may enter, and the options. Some take a stack of samples.
"""

from collections.abc import Callable
from pkgutil import resolve_name

from ...methods import METHODS
from ..inputs import Options
from ..sample import Fit, Mask, Sample, Stack

ESTIMATORS: dict[str, Callable[[Sample, Mask, Options], Fit]] = {}
STACK_ESTIMATORS: dict[str, Callable[[Stack, Options], list[Fit]]] = {}

for _name, _method in METHODS.items():
    _estimator = resolve_name(f"{__name__}.{_method.estimator}")
    (STACK_ESTIMATORS if _method.takes_stacks else ESTIMATORS)[_name] = _estimator

"""The evaluation of many points: test, exclusion, reference value, scores.

Each step is done for a whole batch of points before the next. So points of the same size share
their arithmetic, which NumPy does for a thousand nearly as quickly as for one.
"""

import gc
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import TypeVar

import numpy as np

from .batch import Batch
from .columns import Columns, records
from .consistency import about_means
from .equivalence import Scorer
from .inputs import Options, Point
from .methods import STACK_ESTIMATORS
from .outputs import Evaluation
from .pairs import make_pairs
from .sample import NoReference, Stack
from .steps import Evaluator
from .validation import check_options, check_points

T = TypeVar("T")

# A batch is closed once it has this many results. That bounds the memory.
BATCH_RESULTS = 2000
_FAILURES = (NoReference, ArithmeticError, np.linalg.LinAlgError)


def evaluate(points: Iterable[Point], options: Options | None = None) -> tuple[Evaluation, ...]:
    """Compute the reference value and the degrees of equivalence at each point.

    The results are tested for consistency, and some are excluded if the options ask for it. The
    method then gives the reference value y. Each result x gets the deviation d = x - y, its
    expanded uncertainty U(d), and the score En = d / U(d).

    Parameters
    ----------
    points : iterable of Point
        The answer at one point does not depend on the other points: random methods start from the
        same seed at each. One call for many points is quicker than a call for each.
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
    batches = _checked(points)
    with _strict_arithmetic():
        return tuple(found for given in batches for found in _evaluate(given, options))


def tested(point: Point, options: Options) -> Evaluator:
    """The point after its test, for those who need no reference value."""
    check_options(options)
    (given,) = _checked([point])
    with _strict_arithmetic():
        found = Evaluator(Batch(given, options).samples[0], options)
        _each(_each([found], Evaluator.admit), Evaluator.test)
    return found


def _strict_arithmetic() -> np.errstate:
    return np.errstate(over="raise", divide="raise", invalid="raise", under="ignore")


def _checked(points: Iterable[Point]) -> list[Columns]:
    batches, first = [], 0
    for part in batches_of(points, lambda point: len(point.results)):
        batches.append(Columns(part))
        check_points(batches[-1], first)
        first += len(part)
    return batches


def batches_of(points: Iterable[T], size: Callable[[T], int]) -> Iterator[list[T]]:
    batch, total = [], 0
    for point in points:
        batch.append(point)
        if (total := total + size(point)) >= BATCH_RESULTS:
            yield batch
            batch, total = [], 0
    if batch:
        yield batch


@contextmanager
def _no_search_for_cycles() -> Iterator[None]:
    """A batch makes thousands of records and no cycle. Python's search is 25 % of its time."""
    if was_on := gc.isenabled():
        gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_no_search_for_cycles()
def _evaluate(given: Columns, options: Options) -> list[Evaluation]:
    batch = Batch(given, options)
    points = [Evaluator(sample, options) for sample in batch.samples]
    going = _each(points, Evaluator.admit)
    plain = (point for point in going if point.has_plain_test)
    for point, trial in _in_stacks(plain, lambda stack: about_means(stack, options.alpha)):
        point.trial = trial
    going = _each(going, Evaluator.test)
    if estimator := STACK_ESTIMATORS.get(options.method):
        unlinked = (point for point in going if not point.point.link)
        for point, fit in _in_stacks(unlinked, lambda stack: estimator(stack, options)):
            point.fit = fit
    _each(going, Evaluator.refer)
    try:
        return _scored(batch, points, options)
    except ArithmeticError as error:
        if len(points) > 1:
            return [_evaluate(Columns([point]), options)[0] for point in given.points]
        points[0].give_up(error)
        with np.errstate(over="ignore"):
            return _scored(batch, points, options)


def _each(points: Iterable[Evaluator], step: Callable[[Evaluator], None]) -> list[Evaluator]:
    """Returns the points that can go on."""
    going = []
    for point in points:
        if not point.has_failed:
            try:
                step(point)
            except _FAILURES as error:
                point.give_up(error)
            else:
                going.append(point)
    return going


def _in_stacks(
    points: Iterable[Evaluator], work: Callable[[Stack], list[T]]
) -> Iterator[tuple[Evaluator, T]]:
    """What `work` finds for each point. A point that makes it fail gives up, and no other."""
    alike = defaultdict(list)
    for point in points:
        alone = None if point.sample.covariance is None else point
        alike[len(point.members), point.count, alone].append(point)
    for group in alike.values():
        try:
            found = work(Stack([each.sample for each in group], [each.members for each in group]))
        except _FAILURES as error:
            if len(group) == 1:
                group[0].give_up(error)
            else:
                for point in group:
                    yield from _in_stacks([point], work)
        else:
            yield from zip(group, found, strict=True)


def _scored(batch: Batch, points: Sequence[Evaluator], options: Options) -> list[Evaluation]:
    scorer, starts = Scorer(batch, points, options), batch.given.starts
    rows = tuple(scorer.equivalences())
    return records(
        Evaluation,
        method=[point.method for point in points],
        reference=[point.reference for point in points],
        consistency=[point.trial and point.trial.consistency for point in points],
        equivalences=[rows[start:end] for start, end in pairwise(starts)],
        pairs=[
            make_pairs(point.sample, point.fit, options)
            if options.pairwise and point.is_usable
            else ()
            for point in points
        ],
        u_ts=[point.u_ts for point in points],
        rounds=[point.exclusion.rounds if point.exclusion else () for point in points],
        subsets=[point.exclusion.subsets if point.exclusion else () for point in points],
        loops=[point.fit.loops if point.fit else () for point in points],
        link=[point.fit and point.fit.link for point in points],
        notes=[
            (*point.notes, *point.fit.notes, *scorer.notes(at)) if point.fit else (*point.notes,)
            for at, point in enumerate(points)
        ],
    )

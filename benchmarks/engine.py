"""CPU time and memory of the evaluation engine, beside metafor and statsmodels where installed.

OMP_NUM_THREADS=1 python -m benchmarks.engine
"""

import math
import shutil
import statistics
import subprocess
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from itertools import combinations
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri

from analysis.engine import Options, Point, Result, evaluate, evaluate_arrays

Floats = NDArray[np.float64]
METAFOR = {"dersimonian-laird": "DL", "mandel-paule": "PM", "reml": "REML"}
STATSMODELS = {"dersimonian-laird": "chi2", "mandel-paule": "iterated"}
POINTS, REPLICATES = 1000, 10_000


def seconds(work: Callable[[], object], runs: int = 5) -> float:
    times = []
    for _ in range(runs):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times)


def megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def show(work: str, ours: float, beside: dict[str, float | None], more: str = "") -> None:
    others = [f"{name} {t:.3g} s ({t / ours:,.1f}×)" for name, t in beside.items() if t]
    print(f"{work}: {ours:.3g} s", *others, *([more] if more else []), sep="; ", flush=True)


def point_of(x: Floats, u: Floats, dof: float = math.inf) -> Point:
    rows = enumerate(zip(x.tolist(), u.tolist(), strict=True))
    return Point(tuple(Result(str(index), *row, dof) for index, row in rows))


def check_same(peer: str, theirs: float, x: Floats, u: Floats, method: str) -> None:
    """A race counts only if both compute the same. The peers stop iterating early by default."""
    ours = evaluate_arrays(x[:1], u[:1], method)
    if abs(theirs - ours.value[0]) > 1e-3 * ours.u[0]:
        raise SystemExit(f"{peer} gives {theirs} by {method}, and Pilotlab {ours.value[0]}.")


def metafor(x: Floats, u: Floats, method: str, work: str) -> float | None:
    if not shutil.which("Rscript"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "x.csv"), x, delimiter=",")
        np.savetxt(Path(folder, "u.csv"), u, delimiter=",")
        command = ["Rscript", Path(__file__).with_name("metafor.R"), folder, METAFOR[method], work]
        spent, value = map(float, subprocess.check_output(command).split())
    check_same("metafor", value, x, u, method)
    return spent


def statsmodels(x: Floats, u: Floats, method: str) -> Callable[[], object] | None:
    if not find_spec("statsmodels"):
        return None
    from statsmodels.stats.meta_analysis import combine_effects

    fit = partial(combine_effects, method_re=STATSMODELS[method])
    check_same("statsmodels", fit(x[0], u[0] ** 2).mean_effect_re, x, u, method)

    @np.errstate(invalid="ignore")  # It takes the root of a negative variance at some points.
    def work() -> object:
        return [fit(*point) for point in zip(x, u**2, strict=True)]

    return work


def many_points(x: Floats, u: Floats) -> None:
    points = list(map(point_of, x, u))
    for method in STATSMODELS:
        whole = partial(evaluate, points, Options(method, pairwise=False))
        peer = statsmodels(x, u, method)
        # They take turns, as the machine's speed wanders.
        turns = [(seconds(whole, 1), seconds(peer, 1) if peer else 0) for _ in range(15)]
        ours, theirs = map(statistics.median, zip(*turns, strict=True))
        peers = {"metafor": metafor(x, u, method, "points"), "statsmodels": theirs}
        show(f"{method}, evaluate", ours, peers)
        show(
            f"{method}, evaluate_arrays", seconds(partial(evaluate_arrays, x, u, method), 15), peers
        )


def enumerate_subsets(x: list[float], u: list[float]) -> int:
    """The baseline: try every subset, from the largest size down, in plain Python."""
    rows = [(1 / s**2, value / s**2, (value / s) ** 2) for value, s in zip(x, u, strict=True)]
    for size in range(len(rows), 1, -1):
        sums = (map(sum, zip(*subset, strict=True)) for subset in combinations(rows, size))
        if min(wxx - wx**2 / w for w, wx, wxx in sums) <= chdtri(size - 1, 0.05):
            return size
    return 0


def subsets(rng: np.random.Generator) -> None:
    for labs in (25, 100, 300):
        u = rng.uniform(0.5, 1.5, labs)
        outlying, third = rng.normal(0, 0.8 * u), labs // 3
        outlying[:third] += rng.choice([-1, 1], third) * rng.uniform(8, 20, third)
        for name, x in (("a third outliers", outlying), ("wide scatter", rng.normal(0, 2.5 * u))):
            work = partial(evaluate, [point_of(x, u)], Options(exclusion="lcs", pairwise=False))
            size, plain = len(work()[0].subsets[0].members), None
            if labs == 25 and x is outlying:
                start = time.process_time()
                if enumerate_subsets(x.tolist(), u.tolist()) != size:
                    raise SystemExit("Enumeration finds a subset of another size.")
                plain = time.process_time() - start
            more = f"keeps {size}; {megabytes(work):.1f} MB"
            show(
                f"lcs, {labs} labs, {name}",
                seconds(work, 1500 // labs),
                {"enumeration": plain},
                more,
            )


def one_point(x: Floats, u: Floats) -> None:
    point = point_of(x[0], u[0])
    for method in METAFOR:
        work = partial(evaluate, [point], Options(method, tau_uncertainty="bootstrap"))
        loop = metafor(x, u, method, "bootstrap")
        show(
            f"bootstrap, {method}", seconds(work), {"metafor": loop and loop * REPLICATES / POINTS}
        )
    for effects in ("gaussian", "laplace"):
        work = partial(evaluate, [point_of(x[0], u[0], dof=9)], Options("bayes", effects=effects))
        show(f"bayes, {effects}", seconds(work), {})
    draws = seconds(lambda: np.random.default_rng(1).standard_normal(10_000_000))
    ours = seconds(partial(evaluate, [point], Options("median-mc")))
    peaks = [megabytes(partial(evaluate, [point] * n, Options("median-mc"))) for n in (1, 10)]
    more = f"{ours / draws:.1f} times its draws ({draws:.3g} s); "
    show("median-mc", ours, {}, more + f"{peaks[0]:.0f} MB for 1 point, {peaks[1]:.0f} MB for 10")


def main() -> None:
    rng = np.random.default_rng(1)
    u = rng.uniform(0.5, 1.5, (POINTS, 10))
    x = rng.normal(0, np.hypot(u, 1))
    # The first point serves for the checks and the single-point work, so make it a typical one.
    typical = int(np.argsort(evaluate_arrays(x, u).chi2)[POINTS // 2])
    x, u = np.roll(x, -typical, axis=0), np.roll(u, -typical, axis=0)
    many_points(x, u)
    subsets(rng)
    one_point(x, u)


if __name__ == "__main__":
    main()

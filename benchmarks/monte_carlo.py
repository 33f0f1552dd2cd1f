"""CPU time and memory of a Monte Carlo budget, beside suncal where that is installed.

python -m benchmarks.monte_carlo
"""

import statistics
import time
import tracemalloc
from collections.abc import Callable
from importlib.util import find_spec

from comparisons.formulas import parse
from comparisons.metrology.gum import Budget, Input
from comparisons.metrology.monte_carlo import simulate

MODEL = "(1 - eps) * sqrt(2*dp/rho)"
INPUTS = {"dp": (5, 0.05), "rho": (1.18, 0.012), "eps": (2e-5, 2e-7)}
TRIALS = 1_000_000


def pilotlab() -> tuple[float | None, ...]:
    inputs = [Input(name, u, estimate=x) for name, (x, u) in INPUTS.items()]
    result = simulate(Budget(inputs, parse(MODEL)), seed=1, trials=TRIALS, probability=0.95)
    return result.mean, result.u, *result.interval


def peer() -> tuple[float | None, ...]:
    import suncal

    model = suncal.Model(f"V = {MODEL}")
    for name, (x, u) in INPUTS.items():
        model.var(name).measure(x).typeb(std=u)
    result = model.monte_carlo(samples=TRIALS)
    interval = result.expand("V", conf=0.95)
    return result.expected["V"], result.uncertainty["V"], interval.low, interval.high


def measure(name: str, run: Callable[[], tuple[float | None, ...]]) -> None:
    figures = ", ".join(f"{figure:.4f}" for figure in run())
    times = []
    for _ in range(5):
        start = time.process_time()
        run()
        times.append(time.process_time() - start)
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"{name}: {statistics.median(times):.3f} s, {peak:.0f} MB; mean, u, interval: {figures}")


if __name__ == "__main__":
    measure("Pilotlab", pilotlab)
    if find_spec("suncal"):
        measure("suncal", peer)

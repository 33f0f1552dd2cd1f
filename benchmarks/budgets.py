"""CPU time to read and recompute a budget, and of the pages for 100 labs by 50 points.

python -m pytest -s benchmarks/budgets.py
"""

import random
import statistics
import time
from collections.abc import Callable
from functools import partial

import pytest
from django.core.cache import cache

from comparisons.budgets.services import check_budgets, enter_budgets
from tests.world import World


def measure(name: str, run: Callable[[], object]) -> None:
    run()
    times = []
    for _ in range(3):
        start = time.process_time()
        run()
        times.append(time.process_time() - start)
    print(f"{name}: {1000 * statistics.median(times):.0f} ms")


def table(points: list[str], rows: int) -> str:
    lines = [f"{p},Source{n},0.00{n + 1},√3,1.5,{n + 4}" for p in points for n in range(rows)]
    return "\n".join(["Point,Source,Uncertainty,Divisor,Sensitivity,dof", *lines])


@pytest.mark.django_db
def test_speed() -> None:
    points, rng = [str(n) for n in range(1, 51)], random.Random(1)
    world = World(labs=[f"Lab{n}" for n in range(100)], points=points)
    pilot, client = world.access("pilot"), world.client("pilot")
    for n, (acronym, lab) in enumerate(world.labs.items()):
        spread = 0.01 if n % 20 == 0 else 0.001  # Five labs scatter ten times too much.
        world.seal(acronym, {p: (f"{rng.gauss(1, spread):.5f}", "0.002") for p in points})
        whose = {"participation_id": lab.id, "measurand_id": world.measurand.id}
        if n % 2:
            enter_budgets(pilot, **whose, table=table(["1 to 50"], 10), is_relative=False)
    for count in (5, 50):
        text = table(points[:count], 20)
        read = partial(check_budgets, pilot, **whose, table=text, is_relative=False)
        measure(f"Read and recompute {count} budgets of 20 rows", read)

    def open_page(name: str) -> None:
        assert client.get(world.url(name)).status_code == 200

    def screen_anew() -> None:
        cache.clear()
        open_page("screening:index")

    measure("Budgets page", partial(open_page, "budgets:index"))
    measure("Screening page, after a new form", screen_anew)
    measure("Screening page, again", partial(open_page, "screening:index"))

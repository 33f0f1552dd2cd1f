"""CPU time of the Reports tab's pages, for the CCM demo and for 100 labs by 50 points.

python -m pytest -s benchmarks/report_pages.py
"""

import random
import time
from collections.abc import Callable
from functools import partial

import pytest
from django.urls import reverse

from analysis.services import start_evaluation
from comparisons.jobs import run_queued_jobs
from comparisons.policy import Access
from pilotlab.demo import ccm
from tests.world import World, client_of


def open_pages(pilot: Access) -> None:
    client = client_of(pilot.user)

    def url(name: str, *more: str) -> str:
        return reverse(f"reports:{name}", args=[pilot.comparison.id, *more])

    pages: dict[str, Callable[[], object]] = {
        "Versions": partial(client.get, url("index")),
        "Text": partial(client.get, url("contents")),
        "Editor": partial(client.get, url("section", "abstract")),
        "Preview": partial(client.post, url("section-preview", "abstract"), {"text": "{{scope}}"}),
        "Check before release": partial(client.get, url("check")),
    }
    for name, request in pages.items():
        times = []
        for _ in range(2):
            start = time.process_time()
            assert request().status_code == 200  # type: ignore[attr-defined]
            times.append(time.process_time() - start)
        print(f"{name}: {1000 * min(times):.0f} ms")


@pytest.mark.django_db
def test_ccm() -> None:
    open_pages(ccm.load().pilot)


@pytest.mark.django_db
def test_100_labs_by_50_points() -> None:
    points, rng = [str(n) for n in range(1, 51)], random.Random(1)
    world = World(labs=[f"Lab{n}" for n in range(100)], points=points)
    for acronym in world.labs:
        world.seal(acronym, {point: (f"{rng.gauss(1, 0.001):.5f}", "0.002") for point in points})
    start_evaluation(world.access("pilot"))
    run_queued_jobs()
    open_pages(world.access("pilot"))

"""Times the workbench: from a click to results, and its pages at 100 labs by 50 points.

    python -m benchmarks.workbench [click | pages]

`click` runs a real server and worker with the CCM demo, and polls as the page does. `pages` counts
the CPU time of the views in this process, on a synthetic comparison.
"""

import os
import random
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from http.cookiejar import CookieJar
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

REPEATS = 7
POLL_SECONDS = 0.4  # As in templates/comparisons/job.html.
SET_UP = """
from pilotlab.demo import accounts, ccm
example = ccm.load()
print(accounts.demo_link(), example.pilot.user.id, example.comparison.id,
      example.comparison.scenarios.get().id)
"""


def click(folder: Path) -> None:
    from tests.servers import Site

    with Site(folder) as site:
        link, pilot, comparison, scenario = site.python(SET_UP).split()[-4:]
        cookies = CookieJar()
        browser = build_opener(ProxyHandler({}), HTTPCookieProcessor(cookies))

        def post(url: str, **fields: object) -> str:
            token = next(cookie.value for cookie in cookies if "csrf" in cookie.name)
            data = urlencode({**fields, "csrfmiddlewaretoken": token}).encode()
            return browser.open(url, data).read().decode()

        post(browser.open(link).url, account=pilot)
        bench, times = f"{site.url}/c/{comparison}/evaluation/", []
        for number in range(1, REPEATS + 1):
            # Another seed makes it a new evaluation.
            post(f"{bench}scenarios/{scenario}/", name="Main", seed=number + 1, version=number)
            start = time.perf_counter()
            page = post(f"{bench}start/")
            if job := re.search(r'hx-get="([^"]+)"', page):
                time.sleep(POLL_SECONDS)
                while "HX-Refresh" not in browser.open(site.url + job[1]).headers:
                    time.sleep(POLL_SECONDS)
                page = browser.open(bench).read().decode()
            times.append(time.perf_counter() - start)
            assert "Up to date" in page, page
            assert f"seed {number + 1}," in page
    print(f"click to results: median {statistics.median(times):.2f} s, best {min(times):.2f} s")
    print(f"load average {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")


def cpu_time(name: str, work: Callable[[], object], repeats: int = 3) -> None:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    print(f"{name}: {1000 * min(times):.0f} ms of CPU time", flush=True)


def pages(folder: Path) -> None:
    os.environ |= {"PILOTLAB_DATA": str(folder), "DJANGO_SETTINGS_MODULE": "tests.settings"}
    import django
    from django.db import connection
    from django.test.utils import setup_test_environment

    django.setup()
    setup_test_environment()
    connection.creation.create_test_db(verbosity=0)

    from analysis import services
    from comparisons.jobs import run_queued_jobs
    from tests.world import World

    draw = random.Random(1)
    world = World([f"Lab {n}" for n in range(100)], [str(n) for n in range(1, 51)])
    for lab in world.labs:
        world.seal(lab, {point: (f"{draw.gauss(1, 0.005):.4f}", "0.010") for point in world.points})
    pilot, client = world.access("pilot"), world.client("pilot")

    def show(name: str, *args: object) -> None:
        assert client.get(world.url(f"workbench:{name}", *args)).status_code == 200

    cpu_time("taking the snapshot", lambda: services.start_evaluation(pilot), 1)
    cpu_time("the worker's evaluation", run_queued_jobs, 1)
    for name in ("index", "decisions", "scenarios", "stability", "claims"):
        cpu_time(name, lambda name=name: show(name))
    cpu_time("point", lambda: show("point", world.measurand.id, world.points["1"].id))
    services.exclude_results(pilot, lab_id=world.labs["Lab 1"].id, reason="To make it stale")
    cpu_time("index, stale", lambda: show("index"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        for part in sys.argv[1:] or ["click", "pages"]:
            {"click": click, "pages": pages}[part](Path(temporary) / part)

"""Many labs uploading at once, and everyday pages on a busy installation.

    python -m benchmarks.load [sqlite | postgresql]

It needs Linux, and starts its own servers on loopback, with the default two web processes. One
pilot has 200 small comparisons and one of 100 labs by 50 points, all synthetic. Times are by the
wall clock, from opening a connection to the last byte of the HTML, so run it on an idle machine.
"""

import hashlib
import io
import math
import os
import statistics
import sys
import tempfile
import threading
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial

import openpyxl

from tests.faults.processes import family_of, kill
from tests.remote import Person, filled_form, receipt_in
from tests.servers import Site
from tests.services import PostgreSQL, Redis, missing_servers, new_database
from tests.waiting import wait_for

LABS, POINTS, UPLOADING, COMPARISONS = 100, 50, 50, 200
VIEWS = 20  # Of each page: the fewest of which the 95th percentile is not the slowest.
TARGET = 0.2
People = dict[str, Person]
Pages = dict[str, dict[str, str]]
Times = dict[str, list[float]]


def as_workbook(table: bytes) -> bytes:
    book, file = openpyxl.Workbook(), io.BytesIO()
    for line in table.decode().splitlines():
        book.active.append(line.split(","))
    book.save(file)
    return file.getvalue()


def upload_at_once(people: People) -> None:
    """Half through the pages and half through the API; one in five sends a workbook."""
    start = threading.Barrier(UPLOADING)

    def report(number: int) -> tuple[str, str, float]:
        lab, name = people[f"Lab {number}"], "form.csv"
        content = filled_form(f"Lab {number}", POINTS, scatters=number % 20 == 0)
        if number % 5 == 0:
            name, content = "form.xlsx", as_workbook(content)
        start.wait()
        began = time.perf_counter()
        shown = lab.upload(content, name) if number % 2 else None

        def confirm(_: int) -> str:
            return receipt_in(lab.confirm(shown) if shown else lab.submit(content, "1", name))

        with ThreadPoolExecutor(2) as clicks:  # Every lab confirms twice at the same moment.
            (receipt,) = set(clicks.map(confirm, range(2)))
        return receipt, hashlib.sha256(content).hexdigest(), time.perf_counter() - began

    before = {each["id"] for each in people["pilot"].submissions()}
    with ThreadPoolExecutor(UPLOADING) as labs:
        reported = list(labs.map(report, range(LABS - UPLOADING, LABS)))
    stored = [each for each in people["pilot"].submissions() if each["id"] not in before]
    assert sorted(
        (each["id"], each["file"]["sha256"], len(each["results"])) for each in stored
    ) == (sorted((receipt, sha256, POINTS) for receipt, sha256, _ in reported))
    waits = [seconds for *_, seconds in reported]
    print(
        f"{len(stored)} labs at once: no error, none lost or doubled. Receipts after "
        f"{statistics.median(waits):.1f} s (median), the last after {max(waits):.1f} s."
    )


def seconds_for(person: Person, path: str) -> float:
    began = time.perf_counter()
    answer = person.page(path, allow_redirects=False)
    assert answer.status_code == 200, f"{path}: {answer.status_code}"
    return time.perf_counter() - began


def browse(people: People, pages: Pages, times: Times) -> None:
    for who, paths in pages.items():
        for name, path in paths.items():
            times[f"{who.split()[0].title()}: {name}"].append(seconds_for(people[who], path))


def at_rest(people: People, pages: Pages) -> Times:
    times: Times = defaultdict(list)
    for _ in range(VIEWS):
        browse(people, pages, times)
    return times


def while_rendering(people: People, pages: Pages) -> Times:
    """A round counts only if one and the same report was rendering from its start to its end."""
    pilot, times, rounds = people["pilot"], defaultdict(list), 0
    while rounds < VIEWS:
        job = pilot.ask("reports/drafts/", {"all_formats": True})["job"]["id"]
        wait_for(lambda job=job: pilot.job(job)["state"] != "queued", "the report to start")
        while rounds < VIEWS:
            latest: Times = defaultdict(list)
            browse(people, pages, latest)
            if (now := pilot.job(job))["state"] != "running":
                assert now["state"] == "done", now["error"]
                break
            rounds += 1
            for name, seconds in latest.items():
                times[name] += seconds
    return times


def after_a_new_form(people: People, pages: Pages, pause: float) -> Times:
    """The first view, after a correction, of the pages that depend on every result."""
    times: Times = defaultdict(list)
    affected = {"pilot": {name: pages["pilot"][name] for name in ("Screening", "Evaluation")}}
    for number in range(2):
        key = f"correction {pause} {number}"
        receipt_in(people["Lab 1"].submit(filled_form(key, POINTS), key))
        time.sleep(pause)
        browse(people, affected, times)
    return times


def percentile_95(times: list[float]) -> float:
    return sorted(times)[math.ceil(0.95 * len(times)) - 1]


def show(phases: dict[str, Times]) -> None:
    def cell(times: list[float]) -> str:
        if not times:
            return ""
        worst = percentile_95(times)
        mark = " MISSED" * (worst > TARGET)
        return f"{1000 * statistics.median(times):.0f} / {1000 * worst:.0f}{mark}"

    def row(name: str, cells: list[str]) -> None:
        print(f"{name:30}" + "".join(f" {each:>19}" for each in cells))

    row("ms, median / 95th percentile", list(phases))
    for name in phases["at rest"]:
        row(name, [cell(times[name]) for times in phases.values()])
    pooled = [[t for each in times.values() for t in each] for times in phases.values()]
    row("All", [cell(times) for times in pooled])


@dataclass
class Installation:
    name: str
    people: People
    pages: Pages


def install(name: str, stack: ExitStack) -> Installation:
    settings = dict.fromkeys(["PILOTLAB_WEB_PROCESSES", "DATABASE_URL", "REDIS_URL"], "")
    if name == "postgresql":
        settings["DATABASE_URL"] = new_database(stack.enter_context(PostgreSQL()).url)
        settings["REDIS_URL"] = stack.enter_context(Redis()).url
    site = Site(stack.enter_context(tempfile.TemporaryDirectory()), EMAIL_URL="", **settings)
    site.run("migrate")
    made = site.call("populate", LABS, POINTS, LABS - UPLOADING, COMPARISONS)
    people = {who: Person(site, **each) for who, each in made["people"].items()}
    return Installation(name, people, made["pages"])


def announce(name: str) -> None:
    print(f"\n{name}; {os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f}", flush=True)


def show_log_on_failure(site: Site, failure: type | None, *_: object) -> None:
    if failure:
        print(site.output()[-10_000:], file=sys.stderr)


def main(names: list[str]) -> None:
    """The installations are filled side by side, and measured one after the other."""
    with ExitStack() as stack:
        with ThreadPoolExecutor() as pool:
            installations = list(pool.map(lambda name: install(name, stack), names))
        pilots = [each.people["pilot"] for each in installations]
        for each, pilot in zip(installations, pilots, strict=True):
            stack.enter_context(pilot.site)
            stack.push(partial(show_log_on_failure, pilot.site))
            announce(each.name)
            upload_at_once(each.people)
        jobs = [pilot.ask("evaluations/", {})["job"]["id"] for pilot in pilots]
        for pilot, job in zip(pilots, jobs, strict=True):
            assert pilot.ended(job)["state"] == "done"
        for each, pilot in zip(installations, pilots, strict=True):
            announce(each.name)
            people, pages = each.people, each.pages
            phases = {
                "at rest": at_rest(people, pages),
                "report rendering": while_rendering(people, pages),
                "new form": after_a_new_form(people, pages, pause=0),
                "4 s after one": after_a_new_form(people, pages, pause=4),
            }
            show(phases)
            kill(family_of(pilot.site.process.pid))  # It would finish its report first.


if __name__ == "__main__":
    chosen, began = sys.argv[1:] or ["sqlite", "postgresql"], time.monotonic()
    if set(chosen) - {"sqlite", "postgresql"}:
        sys.exit(__doc__)
    if "postgresql" in chosen and (missing := missing_servers()):
        sys.exit(f"Not installed: {missing}. Run it with the argument sqlite.")
    main(chosen)
    print(f"\nTook {time.monotonic() - began:.0f} s.")

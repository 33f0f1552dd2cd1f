"""CPU time and memory of a synthetic comparison of any size, from its evaluation to its Draft A.

python -m benchmarks.sizes LABS POINTS [--kind proficiency] [--folder FOLDER] [--step STEP]

Each step runs in a new process. Its time leaves out the imports, which a worker has behind it.
With a `--folder` that has the comparison, one step can be repeated, or run under a profiler.
"""

import argparse
import os
import random
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any


def load(options: argparse.Namespace) -> None:
    from django.conf import settings

    from comparisons.models import Comparison
    from tests.world import World

    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]  # It is quick.
    points, draw = [str(n + 1) for n in range(options.points)], random.Random(1)
    kind = Comparison.Kind.KEY if options.kind == "key" else Comparison.Kind.PROFICIENCY_TEST
    world = World(labs=[], points=points, kind=kind)
    for number in range(options.labs):
        world.add_lab(acronym := f"Lab{number}")
        world.labs[acronym].code = f"L{1000 + 389 * number % 9000}"
        world.labs[acronym].save()
        world.seal(acronym, {point: (f"{draw.gauss(1, 0.001):.5f}", "0.002") for point in points})


def pilot() -> Any:
    from comparisons.policy import access_to
    from comparisons.roster.models import Membership, Role

    member = Membership.objects.get(role=Role.PILOT)
    return access_to(member.comparison_id, member.user)


def spent(work: Callable[[], object]) -> float:
    before = time.process_time()
    work()
    return time.process_time() - before


def finish(name: str) -> None:
    from comparisons.jobs import finish_jobs
    from comparisons.jobs.kinds import preload
    from comparisons.models import Job

    preload(["evaluations"] if name == "Evaluation" else ["documents"])
    before = time.process_time()
    for job in finish_jobs(Job.objects.filter(state=Job.State.QUEUED)):
        raise SystemExit(job.error)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{name}: {time.process_time() - before:.1f} s, {megabytes:.0f} MB")


def start(options: argparse.Namespace) -> None:
    from analysis.models import EvaluatedPoint, Evaluation
    from analysis.services import start_evaluation

    EvaluatedPoint.objects.all().delete()
    Evaluation.objects.all().delete()
    print(f"Start of the evaluation: {spent(partial(start_evaluation, pilot())):.2f} s")


def evaluation(options: argparse.Namespace) -> None:
    finish("Evaluation")


def draft(options: argparse.Namespace) -> None:
    from analysis.selectors import figure_cache
    from comparisons.models import Comparison
    from reports.checks import holds_on
    from reports.services.versions import planned_version, prepare_release

    shutil.rmtree(figure_cache().folder or "", ignore_errors=True)
    access, stage = pilot(), Comparison.Stage.DRAFT_A
    reasons = {hold.key: "A benchmark." for hold in holds_on(planned_version(access, stage))}
    prepare_release(access, stage=stage, overrides=reasons)
    finish("Draft A in all formats")


def pages(options: argparse.Namespace) -> None:
    from django.test.utils import setup_test_environment
    from django.urls import reverse

    from tests.world import client_of

    setup_test_environment()
    access = pilot()
    client, version = client_of(access.user), access.comparison.report_versions.latest("created_at")

    def url(name: str, *more: object) -> str:
        return reverse(name, args=[access.comparison.id, *more])

    def opened(request: Callable[[], Any]) -> None:
        if (status := request().status_code) != 200:
            raise SystemExit(f"A page answered {status}.")

    text = {"text": "{{scope}}"}
    requests = {
        "Home": partial(client.get, "/"),
        "Screening": partial(client.get, url("screening:index")),
        "Text": partial(client.get, url("reports:contents")),
        "Editor": partial(client.get, url("reports:section", "abstract")),
        "Preview": partial(client.post, url("reports:section-preview", "abstract"), text),
        "Check before release": partial(client.get, url("reports:check")),
        "Release": partial(client.get, url("reports:release", version.id)),
    }
    for name, request in requests.items():
        first, *later = (spent(partial(opened, request)) for _ in range(3))
        print(f"{name}: {first:.2f} s at first, then {min(later):.2f} s")


STEPS = {step.__name__: step for step in (load, start, evaluation, draft, pages)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("labs", type=int)
    parser.add_argument("points", type=int)
    parser.add_argument("--kind", choices=["key", "proficiency"], default="key")
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--step", choices=STEPS)
    options = parser.parse_args()
    if options.step:
        os.environ |= {"PILOTLAB_DATA": str(options.folder)}
        os.environ |= {"DJANGO_SETTINGS_MODULE": "pilotlab.settings"}
        os.environ.pop("DATABASE_URL", None)
        from pilotlab.installation import open_installation

        open_installation(migrate=options.step == "load")
        STEPS[options.step](options)
        return
    with tempfile.TemporaryDirectory() as folder:
        for step in STEPS:
            more = ["--folder", str(options.folder or folder), "--step", step]
            subprocess.run([sys.executable, "-m", __spec__.name, *sys.argv[1:], *more], check=True)


if __name__ == "__main__":
    main()

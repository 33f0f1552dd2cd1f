"""Run one more worker. It needs the server's settings and its data folder."""

import argparse
import os
import signal
import warnings
from functools import partial

from comparisons.errors import Refused
from pilotlab.installation import open_installation
from pilotlab.supervisor import end_with_parent, stop_on_signal

QUEUES = ["evaluations", "documents"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--queue", choices=QUEUES, help="take only this kind of work")
    parser.add_argument("--processes", type=int, default=2, help="jobs at once (%(default)s)")


def run(options: argparse.Namespace) -> int:
    # `serve` says so once, and Celery's advice names an option that we do not have.
    warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")
    os.environ.setdefault("CELERY_SKIP_CHECKS", "1")
    if options.processes < 0:
        raise Refused("--processes must be a number of processes, such as 2.")
    stop = stop_on_signal()
    open_installation()

    from comparisons.jobs.kinds import preload
    from comparisons.jobs.slots import Slot, watch
    from pilotlab.signs_of_life import give_signs

    queues = [options.queue] if options.queue else QUEUES
    preload(queues)
    if options.queue == "documents":
        os.nice(10)  # Pages stay quick while a report renders.
    count = options.processes or os.cpu_count() or 1
    slots = [Slot(queues, partial(_work, queues)) for _ in range(count)]
    watch(slots, stop, meanwhile=partial(give_signs, queues))
    return 0


def _work(queues: list[str]) -> None:
    from comparisons.jobs.slots import take_jobs
    from pilotlab.celery import app

    end_with_parent(signal.SIGKILL)  # Without its parent a job has no heartbeat.
    take_jobs()  # Their messages may have gone to the process that this one replaces.
    app.start(
        [
            "--quiet",
            "worker",
            "--pool=solo",
            f"--queues={','.join(queues)}",
            f"--hostname={os.getpid()}@%h",
            "--concurrency=1",
            "--loglevel=WARNING",
            "--without-gossip",
            "--without-mingle",
            "--without-heartbeat",
        ]
    )

"""Run one more worker. It needs the server's settings and its data folder."""

import argparse
import os
import warnings

from pilotlab.installation import open_installation

QUEUES = ["evaluations", "documents"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--queue", choices=QUEUES, help="take only this kind of work")
    parser.add_argument("--processes", type=int, default=2, help="jobs at once (%(default)s)")


def run(options: argparse.Namespace) -> int:
    # `serve` says so once, and Celery's advice names an option that we do not have.
    warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")
    os.environ.setdefault("CELERY_SKIP_CHECKS", "1")
    open_installation()

    from django.db import connection

    from comparisons.jobs.kinds import preload
    from pilotlab.celery import app
    from pilotlab.signs_of_life import keep_giving_signs

    queues = [options.queue] if options.queue else QUEUES
    preload(queues)
    connection.close()  # A connection must not be shared with the processes forked below.
    if options.queue == "documents":
        os.nice(10)  # Pages stay quick while a report renders.
    keep_giving_signs(queues)
    app.start(
        [
            "--quiet",
            "worker",
            f"--queues={','.join(queues)}",
            f"--concurrency={options.processes}",
            f"--hostname={os.getpid()}@%h",
            "--loglevel=WARNING",
            "--without-gossip",
            "--without-mingle",
            "--without-heartbeat",
        ]
    )
    return 0

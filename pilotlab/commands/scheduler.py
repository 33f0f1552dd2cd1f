"""Send mail and reminders, and recover lost jobs. `serve` does this unless it is `--web-only`."""

import argparse

from pilotlab.installation import open_installation
from pilotlab.supervisor import stop_on_signal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(options: argparse.Namespace) -> int:
    stop = stop_on_signal()
    open_installation()

    from comparisons.jobs.scheduler import start_scheduler

    start_scheduler(stop)
    stop.wait()
    return 0

"""Send mail and reminders, and recover lost jobs. `serve` does this unless it is `--web-only`."""

import argparse
import threading
from contextlib import suppress

from pilotlab.installation import open_installation
from pilotlab.supervisor import stop_on_signal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(options: argparse.Namespace) -> int:
    stop = stop_on_signal()
    open_installation()

    begin(stop)
    stop.wait()
    return 0


def begin(stop: threading.Event) -> None:
    from django.db import DatabaseError

    from comparisons.jobs.scheduler import every, start_scheduler
    from comparisons.mail.sending import try_again_now
    from pilotlab.signs_of_life import BEAT_SECONDS, give_sign

    with suppress(DatabaseError):  # The disk may be full. The mail is then tried when it is due.
        try_again_now()
    every(seconds=BEAT_SECONDS)(lambda: give_sign("scheduler"))
    start_scheduler(stop)

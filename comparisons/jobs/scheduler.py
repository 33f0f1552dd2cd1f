"""Duties that recur: sweeping jobs, sending mail, reminding.

They run here and not through the broker, since one of them repairs what a broker loses.
Each claims its rows in the database, so a second scheduler does no harm.
"""

import logging
import threading
from collections.abc import Callable

from django.db import close_old_connections, connection

logger = logging.getLogger(__name__)

Duty = Callable[[], object]
_duties: list[tuple[Duty, float]] = []


def every(*, seconds: float) -> Callable[[Duty], Duty]:
    """Register a duty, from an app's `tasks.py`. It also runs once at start."""

    def register(duty: Duty) -> Duty:
        _duties.append((duty, seconds))
        return duty

    return register


def start_scheduler(stop: threading.Event) -> None:
    """A thread for each duty, so that a silent mail server holds up nothing else."""
    for duty, seconds in _duties:
        threading.Thread(target=_repeat, args=(duty, seconds, stop), daemon=True).start()


def _repeat(duty: Duty, seconds: float, stop: threading.Event) -> None:
    while not stop.is_set():
        try:
            close_old_connections()
            duty()
        except Exception:
            logger.exception("%s failed, and will be tried again", duty.__name__)
        close_old_connections()  # So that no connection is idle during the wait.
        stop.wait(seconds)
    connection.close()

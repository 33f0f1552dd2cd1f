"""The kinds of job. Each app registers its own, from its `tasks.py`."""

import gc
import importlib
from collections.abc import Callable, Collection
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from django.db.models import QuerySet

from comparisons.jobs.attempt import Attempt
from comparisons.policy import Access, Action

Handler = Callable[[Attempt], None]
Subjects = Callable[[Access], QuerySet[Any]]


class Queue(StrEnum):
    """Two queues, so that an evaluation never waits behind a report."""

    EVALUATIONS = "evaluations"
    DOCUMENTS = "documents"


@dataclass(frozen=True)
class Kind:
    handler: Handler
    action: Action  # Who may watch and retry it.
    queue: Queue
    heavy_modules: tuple[str, ...]
    subjects: Subjects | None = None  # For a lab's own jobs: those that a person may see.
    is_short: bool = False  # It ends within seconds, so a comparison may run several at once.


KINDS: dict[str, Kind] = {}


def job_kind(
    name: str,
    *,
    action: Action,
    queue: Queue,
    heavy_modules: tuple[str, ...] = (),
    subjects: Subjects | None = None,
    is_short: bool = False,
) -> Callable[[Handler], Handler]:
    """Register a handler. It imports its `heavy_modules` late, so that only workers load them."""

    def register(handler: Handler) -> Handler:
        KINDS[name] = Kind(handler, action, queue, heavy_modules, subjects, is_short)
        return handler

    return register


def kinds_in(queue: str) -> list[str]:
    return [name for name, kind in KINDS.items() if kind.queue == queue]


def preload(queues: Collection[str]) -> None:
    """Import what the handlers need, so that a worker's first job is as quick as the rest."""
    for kind in KINDS.values():
        if kind.queue in queues:
            for module in kind.heavy_modules:
                importlib.import_module(module)
    gc.freeze()  # The collector need not walk all that again in each job.

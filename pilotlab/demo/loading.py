"""Loading the examples that an installation lacks."""

import threading
import time
from collections.abc import Sequence
from types import ModuleType

from django.db import connection, transaction

from analysis.selectors import latest_evaluation
from comparisons.models import Comparison, Job
from pilotlab.demo import (
    apmp,
    bilateral,
    ccm,
    cylinders,
    detectors,
    gauge_blocks,
    mass,
    mishaps,
    proficiency,
    trace_metals,
    under_way,
)
from reports.services import make_draft

# Each has an IDENTIFIER and a `load`. One may build on those before it.
EXAMPLES = [
    ccm,
    apmp,
    proficiency,
    mishaps,
    mass,
    bilateral,
    gauge_blocks,
    detectors,
    cylinders,
    trace_metals,
    under_way,
]
_LONGEST_WAIT_SECONDS = 60


def load_examples(modules: Sequence[ModuleType] = EXAMPLES, pause: float = 0) -> None:
    """Each is stored whole or not at all, and evaluated. Its report is left to a worker."""
    for module in modules:
        with transaction.atomic():
            if Comparison.objects.filter(identifier=module.IDENTIFIER).exists():
                continue
            example = module.load()
            if latest_evaluation(example.comparison):
                make_draft(example.pilot)
        print(f"Loaded {module.IDENTIFIER}", flush=True)
        time.sleep(pause)


def load_first_example() -> None:
    """A newcomer need not wait for the others."""
    load_examples(EXAMPLES[:1])


def load_the_rest_meanwhile(*, after_first_report: bool) -> None:
    """On SQLite, loading holds the write lock, which that report and the first sign-in need."""

    def load() -> None:
        first = Job.objects.filter(comparison__identifier=EXAMPLES[0].IDENTIFIER)
        deadline = time.monotonic() + _LONGEST_WAIT_SECONDS * after_first_report
        while time.monotonic() < deadline and first.filter(state__in=Job.PENDING).exists():
            time.sleep(0.3)
        load_examples(pause=0.3)  # On SQLite, pages get their turn to write in between.
        connection.close()

    threading.Thread(target=load, daemon=True).start()


def is_complete() -> bool:
    identifiers = [module.IDENTIFIER for module in EXAMPLES]
    return Comparison.objects.filter(identifier__in=identifiers).count() == len(identifiers)

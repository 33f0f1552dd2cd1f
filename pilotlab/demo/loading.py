"""Loading the examples that an installation lacks."""

from collections.abc import Iterator

from django.db import transaction

from analysis.selectors import latest_evaluation
from comparisons.models import Comparison
from pilotlab.demo import apmp, bilateral, ccm, mass, mishaps, under_way, wheel
from reports.services import make_draft

# Each has an IDENTIFIER and a `load`. One may build on those before it.
EXAMPLES = [ccm, wheel, apmp, mishaps, mass, bilateral, under_way]


def load_examples() -> Iterator[str]:
    """Each is stored whole or not at all, and evaluated. Its report is left to a worker."""
    for module in EXAMPLES:
        with transaction.atomic():
            if Comparison.objects.filter(identifier=module.IDENTIFIER).exists():
                continue
            example = module.load()
            if latest_evaluation(example.comparison):
                make_draft(example.pilot)
        yield module.IDENTIFIER

"""One writer at a time in a comparison."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction
from django.db.models import F

from comparisons.errors import Refused
from comparisons.models import Comparison, Editable


@contextmanager
def writing(comparison: Comparison) -> Iterator[None]:
    """A transaction in which what a service has checked stays true until it commits.

    Parse files and render documents before it, not inside: on SQLite it holds up every writer.
    """
    with transaction.atomic():
        rows = Comparison.objects.select_for_update(no_key=True)
        comparison.stage = rows.values_list("stage", flat=True).get(id=comparison.id)
        yield


def claim_edit(record: Editable, version: int) -> None:
    """Count an edit of `record`, unless it changed since the editor saw `version`."""
    rows = type(record)._default_manager.filter(id=record.id, version=version)
    if not rows.update(version=F("version") + 1):
        raise Refused(
            "Someone else changed this while you were editing. What you typed is still below. "
            "Open the page in another tab to see their change; saving again replaces it.",
            field="version",
        )
    record.version = version + 1

"""The steps that all edits of a protocol share."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.db.models import Max, Model, ProtectedError, QuerySet

from comparisons.errors import Refused
from comparisons.locking import claim_edit, writing
from comparisons.models import Comparison, Editable
from comparisons.policy import Access, Action

MOST_ITEMS = 100


@contextmanager
def editing(access: Access) -> Iterator[None]:
    access.require(Action.EDIT_PROTOCOL)
    with writing(access.comparison):
        if access.comparison.stage == Comparison.Stage.FINAL:
            raise Refused("The final report has been released, so the protocol cannot change.")
        yield


def only(values: Mapping[str, Any], known: Collection[str]) -> None:
    if unknown := sorted(set(values) - set(known)):
        raise Refused(f"{', '.join(unknown)}: not known here. Use {', '.join(known)}.")


def store(record: Editable, version: int | None) -> None:
    """Save, unless somebody has changed the record since the editor saw `version`."""
    if not record._state.adding:
        claim_edit(record, record.version if version is None else version)
    record.save()


def next_position(rows: QuerySet[Any]) -> int:
    last = rows.aggregate(last=Max("position"))["last"]
    return 0 if last is None else int(last) + 1


def delete_unused(record: Model, what: str, field: str = "") -> None:
    try:
        record.delete()
    except ProtectedError:
        raise Refused(
            f"{what} cannot be removed: results or other records refer to it.", field=field
        ) from None

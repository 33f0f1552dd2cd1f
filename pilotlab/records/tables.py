"""Which rows make up a comparison or an installation, and how to read and load them whole."""

import itertools
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from uuid import UUID

from django.apps import apps
from django.core.exceptions import FieldDoesNotExist, ValidationError
from django.db import DataError, IntegrityError, connection
from django.db.models import Model

from comparisons.audit.chain import Row
from comparisons.audit.rows import plain_rows, record_from, stored_fields
from comparisons.errors import Refused
from comparisons.models import Comparison, Mail
from participants.models import Laboratory, User
from pilotlab.records.archive import damaged
from pilotlab.schemes.models import Scheme

PEOPLE = User._meta.label_lower
_BATCH = 500
Paths = dict[type[Model], str]


@cache
def our_models() -> dict[str, type[Model]]:
    return {
        model._meta.label_lower: model
        for model in apps.get_models(include_auto_created=True)
        if not model._meta.app_config.name.startswith("django.")
    }


@cache
def owner_paths() -> Paths:
    """For each model that belongs to a comparison, the shortest lookup of that comparison."""
    # A scheme's rows point into its rounds, but a round must carry nothing of its scheme.
    paths = _paths_to(Comparison, set(our_models().values()) - scheme_paths().keys())
    return paths | {Mail: "comparison", Laboratory: "participation__comparison"}


@cache
def scheme_paths() -> Paths:
    return _paths_to(Scheme, set(our_models().values()))


def _paths_to(owner: type[Model], models: set[type[Model]]) -> Paths:
    paths: Paths = {owner: "id"}
    while found := {
        model: f"{field.name}__{paths[field.related_model]}"
        for model in our_models().values()
        if model in models and model not in paths
        for field in reversed(stored_fields(model))  # So that the first key wins.
        if field.related_model in paths and not field.null
    }:
        paths |= found
    return paths


def references(model: type[Model]) -> list[tuple[str, str]]:
    """Its foreign keys, each with the table that it points to."""
    return [
        (field.name, field.related_model._meta.label_lower)
        for field in stored_fields(model)
        if isinstance(field.related_model, type)
    ]


@contextmanager
def one_moment() -> Iterator[None]:
    """Read the database as it stands now, without holding up those who write to it."""
    if connection.in_atomic_block:
        yield
        return
    isolation = "ISOLATION LEVEL REPEATABLE READ" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        cursor.execute(f"BEGIN {isolation}")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def tables_of(comparison: Comparison) -> dict[str, list[Row]]:
    return rows_along(owner_paths(), comparison.id)


def rows_along(paths: Paths, owner_id: UUID) -> dict[str, list[Row]]:
    """All rows of a comparison or a scheme, and the names and addresses of the people in them."""
    tables, people = {}, set()
    with one_moment():
        for model, path in paths.items():
            rows = list(plain_rows(model._default_manager.filter(**{path: owner_id})))
            tables[model._meta.label_lower] = rows
            people |= {row[key] for key, to in references(model) if to == PEOPLE for row in rows}
        tables[PEOPLE] = [
            {name: row[name] for name in ("id", "email", "name")}
            for row in plain_rows(User.objects.filter(id__in=people - {None}))
        ]
    return tables


def model_named(label: str) -> type[Model]:
    if label not in our_models():
        raise _from_a_later_version(label)
    return our_models()[label]


def load_rows(label: str, rows: Iterable[Row]) -> None:
    """Insert rows as they are, inside a transaction; foreign keys are checked at its end."""
    model, rest = model_named(label), iter(rows)
    try:
        while batch := [record_from(model, row) for row in itertools.islice(rest, _BATCH)]:
            model._default_manager.bulk_create(batch)
    except FieldDoesNotExist as error:
        raise _from_a_later_version(str(error)) from None
    except IntegrityError:
        raise Refused(
            f"A record ({label}) is incomplete, or is in this installation already. "
            "Nothing was taken from the archive."
        ) from None
    except (ValidationError, DataError, ValueError, TypeError, LookupError, OverflowError) as error:
        raise damaged(f"a record ({label}) contains an impossible value ({error})") from None


def _from_a_later_version(what: str) -> Refused:
    return Refused(f"The archive contains records of a later version ({what}). Upgrade Pilotlab.")

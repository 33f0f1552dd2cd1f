"""Many new rows, made ready before the write lock is taken.

`bulk_create` spends most of its time converting values, and would do that under the lock.
"""

from collections.abc import Sequence

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Model


class ReadyRows:
    """For records that already have their ids, and those of the records that they point to."""

    def __init__(self, model: type[Model], records: Sequence[Model]) -> None:
        self.connection = connection = connections[DEFAULT_DB_ALIAS]
        fields, quoted = model._meta.concrete_fields, connection.ops.quote_name
        columns = ", ".join(quoted(str(field.column)) for field in fields)
        places = ", ".join(["%s"] * len(fields))
        self.sql = f"INSERT INTO {quoted(model._meta.db_table)} ({columns}) VALUES ({places})"
        self.records = records
        self.rows = [
            [field.get_db_prep_save(getattr(record, field.attname), connection) for field in fields]
            for record in records
        ]

    def insert(self) -> None:
        with self.connection.cursor() as cursor:
            cursor.executemany(self.sql, self.rows)
        for record in self.records:
            record._state.adding, record._state.db = False, self.connection.alias

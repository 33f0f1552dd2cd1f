"""The tables of a new SQLite database, made from the models. Migrating takes ten times as long."""

from django.apps import apps
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder


def make_tables_if_new() -> None:
    """No migration runs, but all count as applied. A test checks that the result is the same."""
    if connection.vendor != "sqlite" or connection.introspection.table_names():
        return
    migrations = MigrationLoader(None).graph.nodes
    with connection.schema_editor() as editor:  # One transaction, with the write lock.
        if connection.introspection.table_names():
            return  # Another process came first.
        applied = MigrationRecorder.Migration
        editor.create_model(applied)
        for model in apps.get_models():
            editor.create_model(model)
        applied.objects.bulk_create(applied(app=app, name=name) for app, name in migrations)

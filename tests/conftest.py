import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from django.db.backends.signals import connection_created

from tests.migrated import migrated_database

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    for item in items:
        # These start Pilotlab, and their folder is never edited.
        if item.path.parent.name == "stored":
            item.add_marker("slow")
        if item.get_closest_marker("one_database"):
            continue
        if {"db", "transactional_db"} & {*item.fixturenames} or item.get_closest_marker(
            "django_db"
        ):
            item.add_marker("both_databases")
    yield
    # Long files go first, so that no core is left to finish one alone.
    long = {i.path for i in items if i.get_closest_marker("slow") or "site" in i.fixturenames}
    items.sort(key=lambda item: item.path not in long)


@pytest.fixture(scope="session")
def migrated():
    """A migrated, empty SQLite database to copy."""
    return migrated_database()


@pytest.fixture(scope="session")
def django_db_modify_db_settings(django_db_modify_db_settings, migrated):
    """Fill this process's own SQLite database before Django would migrate it."""

    def fill(connection, **_):
        if connection.vendor == "sqlite" and connection.is_in_memory_db():
            connection_created.disconnect(fill)
            with closing(sqlite3.connect(migrated)) as source:
                source.backup(connection.connection)

    connection_created.connect(fill, weak=False)


@pytest.fixture(scope="session")
def shared():
    """The folder of published and third-party test data, beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("needs the outside test data in ../shared, which is absent")
    return SHARED


@pytest.fixture
def world(db):
    from tests.world import World

    return World()

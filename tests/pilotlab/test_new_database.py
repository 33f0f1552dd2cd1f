"""A new SQLite database is made from the models. It must be what the migrations would make."""

import sqlite3
from contextlib import closing

import pytest
import sqlparse

from tests.servers import Site

OPEN = "from pilotlab.installation import open_installation; open_installation(migrate=True)"
# Without ids and times, which depend on the order of the steps.
ROWS = {
    "django_migrations": "SELECT app, name FROM django_migrations",
    "django_content_type": "SELECT app_label, model FROM django_content_type",
    "auth_permission": "SELECT name, codename FROM auth_permission",
    "sqlite_sequence": "SELECT NULL WHERE 0",
}


def clauses(sql):
    """The columns and constraints of a table. A migration puts a new column at any place."""
    found, depth = [""], 0
    for token in sqlparse.parse(sql)[0].flatten():
        depth -= token.value == ")"
        if (token.value, depth) in {("(", 0), (",", 1), (")", 0)}:
            found.append("")
        else:
            found[-1] += token.value
        depth += token.value == "("
    return sorted(map(str.strip, found))


def held_in(path):
    """Every table, index, view and trigger, and the rows of the tables."""
    with closing(sqlite3.connect(path)) as database:
        schema = database.execute("SELECT type, name, sql FROM sqlite_master WHERE sql NOT NULL")
        return {
            name: (clauses(sql), sorted(database.execute(ROWS.get(name, f"SELECT * FROM {name}"))))
            if kind == "table"
            else sql
            for kind, name, sql in schema.fetchall()
        }


def test_a_new_database_equals_a_migrated_one(tmp_path, migrated):
    site = Site(tmp_path, DATABASE_URL="", REDIS_URL="")
    site.python(f"from django.db.migrations import Migration; del Migration.apply; {OPEN}")
    assert held_in(site.database) == held_in(migrated)


@pytest.mark.slow
def test_a_database_that_has_tables_is_migrated(tmp_path, migrated):
    site = Site(tmp_path, migrated=migrated, DATABASE_URL="", REDIS_URL="")
    site.run("migrate", "schemes", "0001")
    assert held_in(site.database) != held_in(migrated)
    site.python(OPEN)
    assert held_in(site.database) == held_in(migrated)

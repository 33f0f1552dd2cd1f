"""An empty SQLite database with all its tables. Migrating takes seconds, and copying does not."""

import fcntl
import hashlib
import sqlite3
import tempfile
from contextlib import closing

import django

from tests.servers import ROOT, Site

KEPT_IN = ROOT / ".pytest_cache" / "migrated"


def migrated_database():
    """Its path. It is kept between runs, and made anew when a migration or Django changes."""
    made_from = hashlib.sha256(django.__version__.encode())
    for pattern in ("*/migrations/*.py", "*/*/migrations/*.py"):
        for migration in sorted(ROOT.glob(pattern)):
            made_from.update(migration.name.encode() + migration.read_bytes())
    path = KEPT_IN / f"{made_from.hexdigest()}.sqlite3"
    KEPT_IN.mkdir(parents=True, exist_ok=True)
    with (KEPT_IN / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # Other test processes wait for the first.
        if not path.exists():
            with tempfile.TemporaryDirectory(dir=KEPT_IN) as folder:
                site = Site(folder, DATABASE_URL="", REDIS_URL="")
                site.run("migrate")
                with closing(sqlite3.connect(site.database)) as database:
                    database.execute("PRAGMA journal_mode=DELETE")  # All of it in one file.
                site.database.rename(path)
    return path

"""Run the tests that touch a database again, on PostgreSQL and Redis. Takes pytest's arguments."""

import os
import subprocess
import sys

from tests.services import PostgreSQL, Redis, missing_servers

if __name__ == "__main__":
    if missing := missing_servers():
        print(f"SKIPPED: the tests on PostgreSQL and Redis. Not installed: {missing}.")
        sys.exit(0)
    # Tests roll back, so autovacuum would find every table empty and plan for that.
    with PostgreSQL("-c autovacuum=off -c fsync=off") as database, Redis() as broker:
        urls = {"TEST_DATABASE_URL": database.url, "TEST_REDIS_URL": broker.url}
        pytest = [sys.executable, "-m", "pytest", "-m", "both_databases", *sys.argv[1:]]
        sys.exit(subprocess.call(pytest, env=os.environ | urls))

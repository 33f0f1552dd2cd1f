"""A PostgreSQL and a Redis of the tests' own, so that they can be stopped and wiped."""

import os
import shutil
import subprocess
import tempfile
import uuid
from pathlib import Path

import psycopg
import redis

from tests.waiting import PATIENCE, free_port, wait_for


def _postgresql_programs():
    found = [shutil.which("initdb"), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))]
    return next((Path(path).resolve().parent for path in found if path), None)


def missing_servers():
    """What is not installed, in words; empty if both are."""
    present = {"PostgreSQL": _postgresql_programs(), "Redis": shutil.which("redis-server")}
    return " and ".join(name for name, path in present.items() if not path)


def new_database(server_url):
    """The URL of a new, empty database on the server."""
    name = f"pilotlab_{uuid.uuid4().hex}"
    with psycopg.connect(server_url, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    return f"{server_url.rpartition('/')[0]}/{name}"


class PostgreSQL:
    def __init__(self, options=""):
        self.options = options

    def __enter__(self):
        self.port = free_port()
        self.url = f"postgres://pilotlab@127.0.0.1:{self.port}/postgres"
        self.folder = Path(tempfile.mkdtemp(prefix="pilotlab-postgresql-"))
        self.user = "nobody" if os.geteuid() == 0 else None  # It refuses to run as root.
        if self.user:
            shutil.chown(self.folder, self.user)
        self._run("initdb", "--username=pilotlab", "--auth=trust", "--encoding=UTF8", "--no-sync")
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k {self.folder} -N 200 {self.options}"
        self._run("pg_ctl", "start", "--wait", "--log=log", f"--options={options}")

    def stop(self):
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    def _run(self, program, *arguments):
        subprocess.run(
            [_postgresql_programs() / program, *arguments, "--pgdata=data"],
            user=self.user,
            cwd=self.folder,
            stdout=subprocess.DEVNULL,
            check=True,
        )


class Redis:
    """It keeps nothing on disk, so stopping it wipes it."""

    def __enter__(self):
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self.process = subprocess.Popen(
            ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""],
            stdout=subprocess.DEVNULL,
        )
        wait_for(self._answers, "Redis")

    def stop(self):
        self.process.kill()
        self.process.wait(PATIENCE)

    def _answers(self):
        try:
            with redis.Redis.from_url(self.url) as client:
                return client.ping()
        except redis.ConnectionError:
            return False

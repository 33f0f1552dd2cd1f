"""Doing harm to the processes of a `Site` that a test started, and to no others. Linux only."""

import os
import resource
import signal
from contextlib import contextmanager, suppress
from pathlib import Path


def children_of(pid):
    found = []
    for thread in Path(f"/proc/{pid}/task").glob("*"):
        with suppress(OSError):  # It has just ended.
            found += map(int, (thread / "children").read_text().split())
    return found


def family_of(pid):
    return [pid, *(each for child in children_of(pid) for each in family_of(child))]


def part_of(site, word):
    """The child of `serve` with `word` on its command line, followed by its own processes."""
    (pid,) = (
        pid
        for pid in children_of(site.process.pid)
        if word.encode() in Path(f"/proc/{pid}/cmdline").read_bytes()
    )
    return family_of(pid)


def send(pids, number):
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, number)


def kill(pids):
    """All at one moment: none gets to notice that another has gone."""
    send(pids, signal.SIGSTOP)
    send(pids, signal.SIGKILL)


@contextmanager
def paused(pids):
    send(pids, signal.SIGSTOP)
    try:
        yield
    finally:
        send(pids, signal.SIGCONT)


@contextmanager
def full_disk(site, room=0):
    """The kernel fails every write of the site's processes beyond `room` bytes into a file."""

    def limit(size):
        for pid in family_of(site.process.pid):
            with suppress(ProcessLookupError):
                resource.prlimit(pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    limit(room)
    try:
        yield
    finally:
        limit(resource.RLIM_INFINITY)

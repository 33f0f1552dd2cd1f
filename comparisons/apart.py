"""Reads an upload in a process of its own, since a file can make its parser hang or swell."""

import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from comparisons.errors import Refused

T = TypeVar("T")


class TooCostly(Exception):
    """It needed more time or memory than it was given."""


def apart(work: Callable[[], T], *, seconds: int, memory: int) -> T:
    """`work` is a `partial` of a function that imports no Django. It may raise `Refused`."""
    start = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _main; _main()"
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-c", start, *sys.path],
            input=pickle.dumps((work, seconds, memory)),
            capture_output=True,
            # The child limits its own CPU time; this much longer allows for a busy machine.
            timeout=10 * seconds,
        )
    except subprocess.TimeoutExpired:
        raise TooCostly from None
    if child.returncode < 0 or b"MemoryError" in child.stderr:
        raise TooCostly
    if child.returncode:
        raise RuntimeError(child.stderr.decode(errors="replace"))
    answer: T | Refused = pickle.loads(child.stdout)
    if isinstance(answer, Refused):
        raise answer
    return answer


def _main() -> None:
    work, seconds, memory = pickle.load(sys.stdin.buffer)
    with suppress(ImportError, ValueError):  # Windows has no limits, macOS none on memory
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    try:
        answer = work()
    except Refused as refusal:
        answer = refusal
    pickle.dump(answer, sys.stdout.buffer)

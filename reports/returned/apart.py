"""Reads an upload in a process of its own, with limits. docs/reports.md states the figures."""

import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, ParamSpec, TypeVar

from comparisons.errors import Refused
from comparisons.tables.limits import MB, too_large

FILE_BYTES = 100 * MB
XML_BYTES = 200 * MB
SECONDS = 40
MEMORY = 1000 * MB
P = ParamSpec("P")
T = TypeVar("T")


def check_size(content: bytes) -> None:
    if len(content) > FILE_BYTES:
        raise too_large(f"{FILE_BYTES // MB} MB")


def apart(read: Callable[P, T], *arguments: P.args, **options: P.kwargs) -> T:
    too_much = Refused(
        f"The file is too large to read: it needs more than {SECONDS} seconds or "
        f"{MEMORY // MB} MB of memory."
    )
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-c", f"import sys; sys.path[:] = {sys.path!r}; {_START}"],
            input=pickle.dumps((read, arguments, options)),
            capture_output=True,
            timeout=2 * SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise too_much from None
    if child.returncode < 0 or b"MemoryError" in child.stderr:
        raise too_much
    if child.returncode:
        raise RuntimeError(child.stderr.decode(errors="replace"))
    answer: T | Refused = pickle.loads(child.stdout)
    if isinstance(answer, Refused):
        raise answer
    return answer


_START = f"from {__name__} import main; main()"


def main() -> None:
    read, arguments, options = pickle.load(sys.stdin.buffer)
    with suppress(ImportError, ValueError):  # Windows has no limits, macOS none on memory
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    answer: Any
    try:
        answer = read(*arguments, **options)
    except Refused as refusal:
        answer = refusal
    pickle.dump(answer, sys.stdout.buffer)

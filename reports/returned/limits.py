"""How large a file that comes back may be. docs/reports.md states these figures."""

from collections.abc import Callable
from functools import partial
from typing import ParamSpec, TypeVar

from comparisons.apart import TooCostly, apart
from comparisons.errors import Refused
from comparisons.tables.limits import MB, too_large

FILE_BYTES = 100 * MB
XML_BYTES = 200 * MB
REVIEW_BYTES = 5 * MB
SECONDS = 40
MEMORY = 1000 * MB
P = ParamSpec("P")
T = TypeVar("T")


def check_size(content: bytes) -> None:
    if len(content) > FILE_BYTES:
        raise too_large(f"{FILE_BYTES // MB} MB")


def within_limits(read: Callable[P, T], *arguments: P.args, **options: P.kwargs) -> T:
    try:
        return apart(partial(read, *arguments, **options), seconds=SECONDS, memory=MEMORY)
    except TooCostly:
        raise Refused(
            f"The file is too large to read: it needs more than {SECONDS} seconds or "
            f"{MEMORY // MB} MB of memory."
        ) from None

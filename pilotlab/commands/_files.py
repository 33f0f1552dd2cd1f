"""The files that commands are told to read and write."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from comparisons.errors import Refused
from comparisons.files.disk import write_whole


def input_file(path: Path) -> IO[bytes]:
    try:
        return path.open("rb")
    except OSError as error:
        raise Refused(f"Cannot read {path}: {error.strerror}.") from None


@contextmanager
def output_file(path: Path) -> Iterator[IO[bytes]]:
    try:
        with write_whole(path) as out:
            yield out
    except OSError as error:
        raise Refused(f"Cannot write {path}: {error.strerror}.") from None

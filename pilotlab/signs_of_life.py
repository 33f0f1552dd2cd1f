"""When a process or a backup last ran. Each is the time of a file that all processes can see."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from django.conf import settings

BEAT_SECONDS = 15


def _path(name: str) -> Path:
    return Path(settings.DATA_FOLDER, "last-seen", name)


def give_sign(name: str) -> None:
    with suppress(OSError):  # On a full disk the work goes on.
        _path(name).parent.mkdir(exist_ok=True)
        _path(name).touch()


def give_signs(names: Sequence[str]) -> None:
    for name in names:
        give_sign(name)


def last_sign(name: str) -> datetime | None:
    path = _path(name)
    return datetime.fromtimestamp(path.stat().st_mtime, UTC) if path.exists() else None

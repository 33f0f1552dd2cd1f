"""Celery's queue in a folder, made to outlast a crash and a full disk.

Kombu's own writes messages and its table of queues in place. A worker that reads a message before
it is whole ends, and a table that was cut short stops every worker for good.
"""

import time
import uuid
from contextlib import suppress
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem, virtual
from kombu.utils.json import dumps, loads

from comparisons.files.disk import write_whole


class Channel(filesystem.Channel):
    # Every process knows both queues, so the table can stay in memory.
    supports_fanout = False
    get_table = virtual.Channel.get_table
    _delete = virtual.Channel._delete

    # Kombu's two base classes give `message` different names, and pass it by position.
    def _put(self, queue: str, message: Any, **_: Any) -> None:  # type: ignore[override]
        name = f"{time.time_ns()}_{uuid.uuid4()}.{queue}.msg"
        with write_whole(Path(self.data_folder_out) / name) as file:
            file.write(dumps(message).encode())

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        for path in sorted(Path(self.data_folder_in).glob(f"*.{queue}.msg")):
            # Another worker took it, or it is damaged and the sweep will publish its job again.
            with suppress(FileNotFoundError, ValueError):
                content = path.read_bytes()
                path.unlink()
                return loads(content)
        raise Empty


class Transport(filesystem.Transport):
    Channel = Channel
    implements = virtual.Transport.implements.extend(exchange_type=frozenset(["direct"]))

"""The child processes of `pilotlab serve`: started, restarted if they die, and stopped."""

import ctypes
import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

logger = logging.getLogger(__name__)

_GRACE_SECONDS = 6  # A job that takes longer is done again after the next start.
_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


def stop_on_signal() -> threading.Event:
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN or number == signal.SIGINT:  # Heed nohup.
            signal.signal(number, lambda *_: stop.set())
    return stop


def end_with_parent(number: int = signal.SIGTERM) -> None:
    """Leave no orphan on the port or the database, should the parent be killed outright."""
    if _prctl:
        _prctl(_PR_SET_PDEATHSIG, number)


@dataclass
class _Child:
    name: str
    module_and_arguments: Sequence[str]
    inherit: Sequence[int]

    def start(self) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            # -P: the package names are generic, so a folder here must not stand in for one.
            [sys.executable, "-P", "-m", *self.module_and_arguments],
            stdin=subprocess.DEVNULL,
            pass_fds=self.inherit,
            preexec_fn=end_with_parent,
            env=_environment(),
        )


def _environment() -> dict[str, str]:
    home = Path(__file__).resolve().parents[1]
    if not (home / "manage.py").exists():
        return dict(os.environ)
    # A checkout, which may not be installed.
    paths = [str(home), *filter(None, [os.environ.get("PYTHONPATH")])]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(paths)}


class Supervisor:
    def __init__(self) -> None:
        self._running: list[tuple[_Child, subprocess.Popen[bytes]]] = []

    def __enter__(self) -> "Supervisor":
        return self

    def __exit__(self, *_: object) -> None:
        for _child, process in self._running:
            process.terminate()
        deadline = time.monotonic() + _GRACE_SECONDS
        for _child, process in self._running:
            try:
                process.wait(max(0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

    def start(self, name: str, command: Sequence[str], inherit: Sequence[int] = ()) -> None:
        """Run `python -m command`."""
        child = _Child(name, command, inherit)
        self._running.append((child, child.start()))

    def all_running(self) -> bool:
        return all(process.poll() is None for _child, process in self._running)

    def keep_running(self, stop: threading.Event) -> None:
        while not stop.wait(1):
            for index, (child, process) in enumerate(self._running):
                if process.poll() is not None:
                    logger.warning("The %s ended (%s); restarting", child.name, process.returncode)
                    self._running[index] = (child, child.start())

"""Finding a port for a server, and waiting for what it does."""

import socket
import time

PATIENCE = 180  # Seconds. Only a hang should run into it: tests measure no speed.


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return found

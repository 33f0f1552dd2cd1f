"""Run the web server, the workers and the scheduler until stopped."""

import argparse
import os
import socket
import threading
import time

from comparisons.errors import Refused
from pilotlab.commands.health import web_fault
from pilotlab.commands.scheduler import begin
from pilotlab.installation import data_folder, open_installation, remember_address
from pilotlab.supervisor import Supervisor, stop_on_signal

_EVERY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}  # And where to reach it from here.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="with the example comparisons")
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (%(default)s)")
    parser.add_argument("--port", type=int, default=8000, help="port to listen on (%(default)s)")
    parser.add_argument(
        "--web-only",
        action="store_true",
        help="leave the work to `pilotlab worker` and `pilotlab scheduler`",
    )


def run(options: argparse.Namespace) -> int:
    stop = stop_on_signal()
    listener = _listen(options.host, options.port)
    port = listener.getsockname()[1]
    if not os.environ.get("PILOTLAB_URL"):
        everywhere = options.host in _EVERY_ADDRESS
        os.environ["PILOTLAB_URL"] = _url(
            socket.gethostname() if everywhere else options.host, port
        )
        if everywhere:
            os.environ.setdefault("PILOTLAB_HOSTS", "*")
    open_installation(demo=options.demo, migrate=True)
    remember_address(data_folder(), os.environ["PILOTLAB_URL"])

    from comparisons.jobs import Queue
    from pilotlab.demo.loading import load_first_example, load_the_rest_meanwhile

    with Supervisor() as supervisor:
        supervisor.start("web server", _gunicorn(listener), inherit=[listener.fileno()])
        if options.demo:
            load_first_example()
        if not options.web_only:
            for queue in Queue:
                supervisor.start(f"worker ({queue})", ["pilotlab", "worker", "--queue", queue])
            begin(stop)
        here = _url(_EVERY_ADDRESS.get(options.host, options.host), port)
        if _wait_until_healthy(here, supervisor, stop):
            _greet(demo=options.demo)
            if options.demo:
                load_the_rest_meanwhile(after_first_report=not options.web_only)
        supervisor.keep_running(stop)
    return 0


def _listen(host: str, port: int) -> socket.socket:
    """Take the port first: a clash shows at once, and a restart drops no waiting request."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, OverflowError) as error:
        raise Refused(
            f"Cannot listen on {host}, port {port}: {error}. Choose another with --host or --port."
        ) from error


def _gunicorn(listener: socket.socket) -> list[str]:
    from django.conf import settings

    return [
        "gunicorn",
        "pilotlab.wsgi",
        f"--bind=fd://{listener.fileno()}",
        f"--workers={settings.WEB_PROCESSES}",
        "--threads=8",
        "--preload",
        "--timeout=120",
        "--graceful-timeout=5",
        "--log-level=warning",
        "--no-control-socket",
    ]


def _url(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _wait_until_healthy(url: str, supervisor: Supervisor, stop: threading.Event) -> bool:
    deadline = time.monotonic() + 120
    while not stop.wait(0.1):
        if not supervisor.all_running():
            raise Refused("Pilotlab did not start. The lines above say why.")
        if not (fault := web_fault(url)):
            return True
        if time.monotonic() > deadline:
            raise Refused(f"The web server did not start ({fault}).")
    return False


def _greet(*, demo: bool) -> None:
    from django.conf import settings

    from participants.links import owner_link
    from pilotlab.demo.accounts import demo_link

    lines = ["", f"Pilotlab is ready at {settings.SITE_URL}/", ""]
    if demo:
        lines += ["Try the demo in any role:", f"  {demo_link()}", ""]
    if link := owner_link():
        lines += ["Make the owner's account (this link works once):", f"  {link}", ""]
    if os.geteuid() == 0:
        lines += ["Pilotlab runs as root. Give a real site a user of its own."]
    lines += [f"Data are kept in {settings.DATA_FOLDER}. Press Ctrl+C to stop."]
    print("\n".join(lines), flush=True)

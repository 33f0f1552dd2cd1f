"""Check that the database and the broker answer, and that workers take the jobs."""

import argparse
import urllib.request

from comparisons.errors import Refused
from pilotlab.installation import open_installation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="ask the web server on this port instead")


def run(options: argparse.Namespace) -> int:
    if options.port:
        if fault := web_fault(f"http://127.0.0.1:{options.port}"):
            raise Refused(f"The web server does not answer: {fault}")
        return 0
    open_installation()

    from kombu.exceptions import OperationalError

    from comparisons.jobs.turns import fault_of_workers
    from pilotlab.celery import app

    try:
        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
    except OperationalError as error:
        raise Refused(f"Cannot reach the broker: {error}") from error
    if neglect := fault_of_workers():
        raise Refused(neglect)
    return 0


def web_fault(url: str) -> OSError | None:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with direct.open(f"{url}/healthz?only=web", timeout=5):
            return None
    except OSError as error:
        return error

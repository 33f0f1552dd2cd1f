"""Where an installation keeps its data, and how a command opens it."""

import argparse
import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

import platformdirs

from comparisons.errors import Refused

SECRET_KEY_FILE = "secret-key"
_ADDRESS_FILE = "address"


def data_folder(*, demo: bool = False) -> Path:
    chosen = os.environ.get("PILOTLAB_DATA")
    if chosen:
        return Path(chosen).expanduser().resolve()
    return platformdirs.user_data_path("pilotlab-demo" if demo else "pilotlab")


def add_demo_option(parser: argparse.ArgumentParser) -> None:
    about = "use the demo's data folder, unless PILOTLAB_DATA is set"
    parser.add_argument("--demo", action="store_true", help=about)


def secret_key(folder: Path) -> str:
    """The installation's own key, made on first use. Processes that race get the same one."""
    path = folder / SECRET_KEY_FILE
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()


def site_address(folder: Path) -> str:
    """Where people open the site. Other commands take it from the last `serve`."""
    path = folder / _ADDRESS_FILE
    served = path.read_text().strip() if path.is_file() else ""
    return (os.environ.get("PILOTLAB_URL") or served or "http://127.0.0.1:8000").rstrip("/")


def remember_address(folder: Path, address: str) -> None:
    with suppress(OSError):  # On a full disk the site can still be read.
        (folder / _ADDRESS_FILE).write_text(address)


def open_installation(*, demo: bool = False, migrate: bool = False) -> None:
    """Set Django up. Child processes inherit the choice of folder."""
    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import call_command
    from django.db import OperationalError, connection

    folder = data_folder(demo=demo)
    os.environ["PILOTLAB_DATA"] = str(folder)
    try:
        django.setup()
        connection.ensure_connection()
    except ImproperlyConfigured as error:
        raise Refused(str(error)) from error
    except OperationalError as error:
        setting = "DATABASE_URL" if os.environ.get("DATABASE_URL") else "PILOTLAB_DATA"
        cause = " ".join(str(error).split())
        raise Refused(f"Cannot open the database: {cause} (see {setting})") from error
    if migrate:
        from pilotlab.new_database import make_tables_if_new

        make_tables_if_new()
        call_command("migrate", interactive=False, verbosity=0, skip_checks=True)

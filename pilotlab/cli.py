"""The `pilotlab` command. What is not one of ours goes to Django (`migrate`, `check`, ...)."""

import argparse
import importlib
import io
import os
import pkgutil
import sys
from importlib import metadata

from comparisons.errors import Refused
from pilotlab import commands

BAD_INPUT = 2


def main(arguments: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pilotlab.settings")
    modules = {
        module.name.rstrip("_").replace("_", "-"): module.name
        for module in pkgutil.iter_modules(commands.__path__)
        if not module.name.startswith("_")
    }
    name = arguments[0] if arguments else "--help"
    if name in modules:
        modules = {name: modules[name]}  # Load only what this command needs.
    elif not name.startswith("-") and arguments != ["help"]:
        from django.core.exceptions import ImproperlyConfigured
        from django.core.management import execute_from_command_line

        try:
            # Django's own commands would hide the fault, or show it in a traceback.
            importlib.import_module(os.environ["DJANGO_SETTINGS_MODULE"])
        except ImproperlyConfigured as error:
            print(error, file=sys.stderr)
            return BAD_INPUT
        execute_from_command_line(["pilotlab", *arguments])
        return 0
    options = _parser(modules).parse_args(["--help"] if arguments in ([], ["help"]) else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):  # A terminal may have no character for a name.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return int(options.run(options))
    except Refused as refusal:
        print(refusal, file=sys.stderr)
        return BAD_INPUT


def _parser(modules: dict[str, str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pilotlab",
        description="Run an interlaboratory or key comparison from protocol to final report.",
        epilog="Django's commands work too; `pilotlab help --commands` lists them.",
    )
    parser.add_argument("--version", action="version", version=_version())
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, module_name in modules.items():
        module = importlib.import_module(f"{commands.__name__}.{module_name}")
        about = module.__doc__ or ""
        subparser = subparsers.add_parser(name, help=about.splitlines()[0], description=about)
        module.add_arguments(subparser)
        subparser.set_defaults(run=module.run)
    return parser


def _version() -> str:
    try:
        return f"pilotlab {metadata.version('pilotlab')}"
    except metadata.PackageNotFoundError:
        return "pilotlab, from a checkout that is not installed"

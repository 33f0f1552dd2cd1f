"""Load what `pilotlab export` wrote. Nothing is taken from a damaged archive."""

import argparse
from pathlib import Path

from pilotlab.commands._files import input_file
from pilotlab.installation import open_installation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("archive", metavar="IN.zip", type=Path)


def run(options: argparse.Namespace) -> int:
    open_installation(migrate=True)

    from pilotlab.records.archive import Archive
    from pilotlab.records.imports import load, notes_on

    with input_file(options.archive) as source:
        loaded = load(Archive(source, "export"))
    print(
        f"Imported {loaded}. Its people keep their roles.",
        *notes_on(loaded),
        sep="\n",
    )
    return 0

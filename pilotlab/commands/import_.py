"""Load a comparison that `pilotlab export` wrote. Nothing is taken from a damaged archive."""

import argparse
from pathlib import Path

from pilotlab.commands._files import input_file
from pilotlab.installation import open_installation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("archive", metavar="IN.zip", type=Path)


def run(options: argparse.Namespace) -> int:
    open_installation(migrate=True)

    from pilotlab.records.archive import Archive
    from pilotlab.records.exports import load_export, notes_on_import

    with input_file(options.archive) as source:
        comparison = load_export(Archive(source, "export"))
    print(
        f"Imported {comparison}. Its people keep their roles.",
        *notes_on_import(comparison),
        sep="\n",
    )
    return 0

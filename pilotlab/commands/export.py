"""Write one whole comparison, files and history included, to a ZIP file."""

import argparse
from pathlib import Path

from pilotlab.commands._files import output_file
from pilotlab.commands._lookup import comparison_named
from pilotlab.installation import add_demo_option, open_installation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("code", metavar="CODE", help="its identifier, such as CCM.FF-K3.2011")
    parser.add_argument("out", metavar="OUT.zip", type=Path)
    add_demo_option(parser)


def run(options: argparse.Namespace) -> int:
    open_installation(demo=options.demo, migrate=True)

    from pilotlab.records.exports import write_export

    comparison = comparison_named(options.code)
    with output_file(options.out) as out:
        write_export(comparison, out)
    print(f"Exported {comparison} to {options.out}.")
    return 0

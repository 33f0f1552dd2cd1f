"""Write one whole comparison, files and history included, to a ZIP file."""

import argparse
from pathlib import Path

from pilotlab.commands._files import output_file
from pilotlab.commands._lookup import comparison_named
from pilotlab.installation import add_demo_option, open_installation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("code", metavar="CODE", help="its identifier, such as CCM.FF-K3.2011")
    parser.add_argument("out", metavar="OUT.zip", type=Path)
    parser.add_argument(
        "--scheme", action="store_true", help="the whole scheme of which it is a round"
    )
    add_demo_option(parser)


def run(options: argparse.Namespace) -> int:
    open_installation(demo=options.demo, migrate=True)

    from comparisons.errors import Refused
    from pilotlab.records.exports import write_export
    from pilotlab.records.scheme_exports import write_scheme
    from pilotlab.schemes.models import Scheme

    comparison = comparison_named(options.code)
    scheme = (
        Scheme.objects.filter(rounds__comparison=comparison).first() if options.scheme else None
    )
    if options.scheme and scheme is None:
        raise Refused(f"{comparison} is not a round of a scheme.")
    with output_file(options.out) as out:
        if scheme:
            write_scheme(scheme, out)
        else:
            write_export(comparison, out)
    print(f"Exported {scheme or comparison} to {options.out}.")
    return 0

"""Save the whole installation in one file. The server can keep running."""

import argparse
import sys
from pathlib import Path

from comparisons.errors import Refused
from pilotlab.commands._files import output_file
from pilotlab.installation import add_demo_option, open_installation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("out", metavar="OUT", type=Path)
    add_demo_option(parser)


def run(options: argparse.Namespace) -> int:
    open_installation(demo=options.demo, migrate=True)

    from django.conf import settings

    from participants.models import User
    from pilotlab.records.backups import write_backup
    from pilotlab.signs_of_life import give_sign

    if not User.objects.exists():  # A wrong setting must not replace a good backup by nothing.
        raise Refused(
            f"The installation in {settings.DATA_FOLDER} is empty. "
            "Check PILOTLAB_DATA and DATABASE_URL."
        )
    with output_file(options.out) as out:
        faults = write_backup(out)
    give_sign("incomplete-backup" if faults else "backup")
    for fault in faults:
        print(f"Not in the backup: {fault}", file=sys.stderr)
    print(f"Saved {settings.DATA_FOLDER} to {options.out}. It contains all results. Keep it safe.")
    return 1 if faults else 0

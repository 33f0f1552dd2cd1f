"""Load a backup into an empty installation, on SQLite or PostgreSQL. Stop its server first."""

import argparse
from pathlib import Path

from pilotlab.commands._files import input_file
from pilotlab.installation import open_installation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("backup", metavar="IN", type=Path)


def run(options: argparse.Namespace) -> int:
    open_installation(migrate=True)

    from django.conf import settings

    from pilotlab.records.archive import Archive
    from pilotlab.records.backups import restore_backup

    with input_file(options.backup) as source:
        archive = Archive(source, "backup")
        restore_backup(archive)
    made_at = f"{archive.manifest.made_at:%Y-%m-%d %H:%M %Z}"
    print(f"Restored the backup of {made_at} into {settings.DATA_FOLDER}.")
    return 0

"""A whole installation in one file, which restores into either kind of database."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from django.conf import settings
from django.db import IntegrityError, transaction

from comparisons.audit.rows import plain_rows
from comparisons.errors import Refused
from comparisons.files.disk import write_whole
from comparisons.files.stored import read_file, write_bytes
from comparisons.models import Comparison, StoredFile
from participants.models import User
from pilotlab.installation import SECRET_KEY_FILE
from pilotlab.records.archive import Archive, damaged, table_member, write_archive
from pilotlab.records.tables import load_rows, one_moment, our_models


def write_backup(out: IO[bytes]) -> list[str]:
    """Returns what is wrong with stored files. One bad file must not stop the rest being saved."""
    faults = []

    def members() -> Iterator[tuple[str, Iterable[bytes]]]:
        with one_moment():
            for label, model in sorted(our_models().items()):
                yield table_member(label, plain_rows(model._default_manager.all()))
            files = {file.sha256: file for file in StoredFile.objects.all()}
        for sha256, stored in sorted(files.items()):
            try:
                yield f"files/{sha256}", [read_file(stored)]
            except Refused as fault:
                faults.append(str(fault))
        yield "secret-key", [settings.SECRET_KEY.encode()]

    write_archive(out, "backup", members())
    return faults


def restore_backup(archive: Archive) -> None:
    if "secret-key" not in archive.manifest.sha256:
        raise damaged("secret-key is missing")
    try:
        with transaction.atomic():
            if User.objects.exists() or Comparison.objects.exists():
                raise Refused(
                    "This installation is in use, and a restore never overwrites. Point "
                    "PILOTLAB_DATA (and DATABASE_URL, if you use it) at an empty one."
                )
            for label in archive.names_in("records"):
                load_rows(label, archive.rows(label))
            for sha256 in archive.names_in("files"):
                write_bytes(archive.read(f"files/{sha256}"))
            with write_whole(Path(settings.DATA_FOLDER) / SECRET_KEY_FILE) as key:
                key.write(archive.read("secret-key"))
    except IntegrityError:
        raise damaged("a record points to one that is not in it") from None

"""Loading an export, whether of a comparison or of a scheme."""

from typing import IO

from django.db import transaction

from comparisons.errors import Hidden
from comparisons.models import Comparison
from participants.models import User
from pilotlab.records.archive import Archive
from pilotlab.records.exports import load_export, notes_on_import, record_import
from pilotlab.records.scheme_exports import load_scheme
from pilotlab.schemes.models import Scheme

UPLOAD_LIMIT = 1_000_000_000  # Unpacked bytes, in the browser.


def load(archive: Archive, unpacked_limit: int | None = None) -> Comparison | Scheme:
    return load_scheme(archive, unpacked_limit) if archive.has_scheme else load_export(archive)


def import_as(user: User, source: IO[bytes]) -> Comparison | Scheme:
    """The person becomes one of the staff of all that is in it."""
    if not user.may_create_comparisons:
        raise Hidden
    archive = Archive(source, "export", unpacked_limit=UPLOAD_LIMIT)
    with transaction.atomic():
        loaded = load(archive, UPLOAD_LIMIT)
        for comparison in _comparisons_in(loaded):
            record_import(user, comparison)
        if isinstance(loaded, Scheme):
            loaded.staff.get_or_create(user=user, ended_at=None, defaults={"added_by": user})
            loaded.changes.create(made_by=user, text="Imported the scheme, as one of its staff.")
    return loaded


def notes_on(loaded: Comparison | Scheme) -> list[str]:
    notes = [note for each in _comparisons_in(loaded) for note in notes_on_import(each)]
    if isinstance(loaded, Scheme):
        notes.append("Enrolment is closed here. If you open it, it gets a new link.")
    return list(dict.fromkeys(notes))


def _comparisons_in(loaded: Comparison | Scheme) -> list[Comparison]:
    if isinstance(loaded, Comparison):
        return [loaded]
    return [each.comparison for each in loaded.rounds.select_related("comparison")]

"""A whole scheme, out of an installation and into another.

Its archive has the scheme's own records, and the ordinary export of each round as a file.
"""

import hashlib
import tempfile
from collections.abc import Iterator
from functools import partial
from typing import IO

from django.db import transaction
from django.http import FileResponse

from comparisons.audit.events import record_event
from comparisons.errors import Refused
from comparisons.files.stored import safe_name
from comparisons.models import Comparison
from comparisons.phrases import listed
from comparisons.policy import Action
from comparisons.roster.models import Participation
from pilotlab.records.archive import Archive, damaged, table_member, write_archive
from pilotlab.records.exports import Tables, load_export, match_people, outward_keys, write_export
from pilotlab.records.tables import PEOPLE, load_rows, model_named, rows_along, scheme_paths
from pilotlab.schemes.models import Entry, Scheme
from pilotlab.schemes.policy import Standing

_CHUNK = 2**20


def write_scheme(scheme: Scheme, out: IO[bytes]) -> None:
    tables = rows_along(scheme_paths(), scheme.id)
    ids = [row["comparison"] for row in tables["schemes.round"]]

    def members() -> Iterator[tuple[str, Iterator[bytes]]]:
        for label, rows in sorted(tables.items()):
            yield table_member(label, rows)
        for comparison in Comparison.objects.filter(id__in=ids):
            with tempfile.TemporaryFile() as inner:
                write_export(comparison, inner)
                inner.seek(0)
                sha256 = hashlib.file_digest(inner, "sha256").hexdigest()
                inner.seek(0)
                yield f"files/{sha256}", iter(partial(inner.read, _CHUNK), b"")
        entries = {row["id"] for row in tables["schemes.entry"]}
        now = Entry.objects.filter(round__scheme=scheme).values_list("id", flat=True)
        if entries - set(map(str, now)):
            raise Refused("A lab was removed while the scheme was exported. Export it again.")

    write_archive(out, "export", members())


def export_scheme(standing: Standing) -> FileResponse:
    """It has all that is in the rounds, so it is for those who may export each of them."""
    standing.require_staff()
    accesses = {str(r): standing.accesses.get(r.comparison_id) for r in standing.rounds}
    if closed := [name for name, a in accesses.items() if not (a and a.can(Action.EXPORT))]:
        raise Refused(
            f"You may not export {listed(closed)}. You must be a pilot or a coordinator of each "
            "round, and your own lab must have reported."
        )
    for access in filter(None, accesses.values()):
        summary = "Exported the comparison"
        record_event(access.comparison, access.user, "comparison.exported", summary)
    out = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    write_scheme(standing.scheme, out)
    out.seek(0)
    return FileResponse(out, as_attachment=True, filename=safe_name(f"{standing.scheme}.zip"))


def load_scheme(archive: Archive, unpacked_limit: int | None = None) -> Scheme:
    """Store all of it or nothing. Enrolment is closed, since its link led to another site."""
    tables = archive.tables()
    try:
        with transaction.atomic():
            _check(tables, [load_export(each) for each in archive.rounds(unpacked_limit)])
            (head,) = tables["schemes.scheme"]
            head["enrolment_key"] = None
            match_people(tables)
            for label, rows in tables.items():
                load_rows(label, rows)
    except (LookupError, TypeError, AttributeError, ValueError) as error:
        raise damaged(f"its records are incomplete ({error!r})") from None
    return Scheme.objects.get(id=head["id"])


def _check(tables: Tables, rounds: list[Comparison]) -> None:
    """It may point only at its own rounds, or it could read the scores of other comparisons."""
    for label in tables:
        if label != PEOPLE and model_named(label) not in scheme_paths():
            raise damaged(f"{label} is no part of a scheme")
    if not rounds or len(rounds) != len(tables["schemes.round"]):
        raise damaged("its rounds do not match its list of rounds")
    labs = Participation.objects.filter(comparison__in=rounds).values_list("id", flat=True)
    inside: Tables = {
        "comparisons.comparison": [{"id": str(each.id)} for each in rounds],
        "roster.participation": [{"id": str(each)} for each in labs],
    }
    for row, key in outward_keys(tables | inside):
        raise damaged(f"the {key} {row[key]} is not in it")

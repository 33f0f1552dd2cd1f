"""One whole comparison, out of an installation and into another."""

from collections.abc import Iterator
from typing import IO
from uuid import uuid4

from django.conf import settings
from django.db import transaction

from comparisons.audit.chain import Row, alterations
from comparisons.audit.events import record_event
from comparisons.errors import Refused
from comparisons.files.stored import read_file, write_bytes
from comparisons.models import Comparison, Mail
from comparisons.phrases import listed
from comparisons.policy import Access, Action
from comparisons.roster.models import Membership, Role
from comparisons.roster.selectors import current_members, open_invitations
from participants.links import absolute_url
from participants.models import User
from participants.services import create_account
from pilotlab.records.archive import Archive, damaged, table_member, write_archive
from pilotlab.records.tables import (
    PEOPLE,
    load_rows,
    model_named,
    owner_paths,
    references,
    tables_of,
)
from reports.models import PublicPage

Tables = dict[str, list[Row]]


def write_export(comparison: Comparison, out: IO[bytes]) -> None:
    tables = tables_of(comparison)
    _hold_back_mail(tables)
    for row, key in list(outward_keys(tables)):
        row[key] = None  # Such as a parent comparison; the link holds its own copy of the data.

    def members() -> Iterator[tuple[str, Iterator[bytes]]]:
        for label, rows in sorted(tables.items()):
            yield table_member(label, rows)
        listed = {row["sha256"] for row in tables["comparisons.storedfile"]}
        for stored in {file.sha256: file for file in comparison.files.order_by("sha256")}.values():
            if stored.sha256 in listed:
                yield f"files/{stored.sha256}", iter([read_file(stored)])

    write_archive(out, "export", members())


def export_comparison(access: Access, out: IO[bytes]) -> None:
    access.require(Action.EXPORT)
    record_event(access.comparison, access.user, "comparison.exported", "Exported the comparison")
    write_export(access.comparison, out)


def load_export(archive: Archive) -> Comparison:
    """Store all of it or nothing. People are matched by their e-mail addresses."""
    tables = archive.tables()
    try:
        _check(tables, set(archive.names_in("files")))
        (head,) = tables["comparisons.comparison"]
        _hold_back_mail(tables)
        with transaction.atomic():
            if Comparison.objects.filter(identifier__iexact=head["identifier"]).exists():
                raise Refused(f"{head['identifier']} is in this installation already.")
            match_people(tables)
            for label, rows in tables.items():
                load_rows(label, rows)
            for sha256 in archive.names_in("files"):
                write_bytes(archive.read(f"files/{sha256}"))
    except (LookupError, TypeError, AttributeError, ValueError) as error:
        raise damaged(f"its records are incomplete ({error!r})") from None
    return Comparison.objects.get(id=head["id"])


def record_import(user: User, comparison: Comparison) -> None:
    """Whoever holds the archive has all that is in it, and so becomes a coordinator."""
    summary = "Imported the comparison from an archive"
    held = comparison.memberships.filter(user=user, ended_at=None)
    if not held.filter(role__in=[Role.PILOT, Role.COORDINATOR]).exists():
        Membership.objects.create(comparison=comparison, user=user, role=Role.COORDINATOR)
        summary += ", and became a coordinator"
    record_event(comparison, user, "comparison.imported", summary)


def notes_on_import(comparison: Comparison) -> list[str]:
    """What the importer must know or do, for the page and the command alike."""
    notes = []
    if page := PublicPage.objects.filter(comparison=comparison, is_open=True).first():
        notes.append(
            "The archive had an open public page, so anybody with this link can now read the final "
            f"report: {absolute_url('reports:public', page.id)} (you can close it under Reports)."
        )
    people = {member.user for member in current_members(comparison)}
    if new := sorted(user.email for user in people if not user.has_usable_password()):
        how = (
            "They choose one with “Forgot your password?” on the sign-in page."
            if settings.HAS_MAIL_SERVER
            else "This site has no mail server, so its administrator makes a link for each of "
            "them with the command “pilotlab reset-link ADDRESS”."
        )
        notes.append(
            f"These people have no password here yet, and have not been told: {listed(new)}. {how}"
        )
    if open_invitations().filter(comparison=comparison).exists():
        notes.append(
            "The links of open invitations point to the site that made the archive. Make new ones "
            "under Labs and people."
        )
    return notes


def _check(tables: Tables, files: set[str]) -> None:
    """An archive may point only at itself, or it could reach into other comparisons."""
    for label in tables:
        if label != PEOPLE and model_named(label) not in owner_paths():
            raise damaged(f"{label} is no part of a comparison")
    for row, key in outward_keys(tables):
        raise damaged(f"the {key} {row[key]} is not in it")
    ids = {row.get("id") for rows in tables.values() for row in rows}
    for job in tables.get("comparisons.job", ()):
        if job["state"] != "done" and job["subject_id"] not in ids:
            raise damaged(f"the subject of job {job['id']} is not in it")
    for file in tables.get("comparisons.storedfile", ()):
        if file["sha256"] not in files:
            raise damaged(f"the file {file['name']} is missing")
    if found := list(alterations(tables)):
        raise Refused(*found, "Nothing was taken from the archive.")


def outward_keys(tables: Tables) -> Iterator[tuple[Row, str]]:
    ids = {label: {row.get("id") for row in rows} for label, rows in tables.items()}
    for label, rows in tables.items():
        for key, target in references(model_named(label)):
            for row in rows:
                if row.get(key) is not None and row[key] not in ids.get(target, ()):
                    yield row, key


def _hold_back_mail(tables: Tables) -> None:
    """Mail that still waits is the old installation's to send."""
    for mail in tables.get("comparisons.mail", ()):
        if mail["state"] == Mail.State.WAITING:
            mail["state"] = Mail.State.NO_SERVER
        if mail["secret"]:
            mail["body"] = ""


def match_people(tables: Tables) -> None:
    here = {}
    for person in tables.pop(PEOPLE):
        account = User.objects.filter(email=person["email"].strip().lower()).first()
        if account is None:
            taken = User.objects.filter(id=person["id"]).exists()
            account = create_account(
                email=person["email"],
                name=person["name"],
                password=None,
                id=uuid4() if taken else person["id"],
            )
        here[person["id"]] = str(account.id)
    for label, rows in tables.items():
        for key in (key for key, target in references(model_named(label)) if target == PEOPLE):
            for row in rows:
                row[key] = row.get(key) and here[row[key]]

import hashlib
import io
import json
import zipfile

import pytest
from django.db import transaction
from django.urls import reverse

from comparisons.audit.events import record_event
from comparisons.errors import Refused
from comparisons.files.stored import path_of, read_file
from comparisons.mail.outbox import queue_mail
from comparisons.models import Comparison, Mail
from comparisons.roster.models import Role
from participants.models import User
from pilotlab.records.archive import Archive
from pilotlab.records.exports import load_export, notes_on_import, write_export
from pilotlab.records.integrity import faults_in
from pilotlab.records.tables import our_models, owner_paths, scheme_paths, tables_of
from reports.models import PublicPage
from tests.reports.documents import reading
from tests.world import World, client_of, make_user

pytestmark = pytest.mark.django_db


@pytest.fixture
def exported():
    """An archive of a comparison that is then no longer here, and the rows that it had."""
    with transaction.atomic():
        world = World()
        submission = world.seal("Alpha", {"1": ("1.000000000000000010", "0.0060")})
        seals = [submission, submission.results]
        record_event(world.comparison, world.people["Alpha"], "test", "Sealed 気", seals=seals)
        write_export(world.comparison, out := io.BytesIO())
        tables = tables_of(world.comparison)
        path_of(submission.file.sha256).unlink()
        transaction.set_rollback(True)
    return out.getvalue(), tables


def load(content):
    return load_export(Archive(io.BytesIO(content), "export"))


def rewritten(content, change, *, new_manifest):
    members = reading.members(content)
    manifest = json.loads(members.pop("manifest.json"))
    change(members, manifest)
    if new_manifest:
        manifest["sha256"] = {name: hashlib.sha256(b).hexdigest() for name, b in members.items()}
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, member in {**members, "manifest.json": json.dumps(manifest)}.items():
            archive.writestr(name, member)
    return out.getvalue()


def replacing(table, old, new):
    def change(members, manifest):
        name = f"records/{table}.jsonl"
        assert old.encode() in members[name]
        members[name] = members[name].replace(old.encode(), new.encode())

    return change


def without_files(members, manifest):
    for name in [name for name in members if name.startswith("files/")]:
        del members[name]


@pytest.mark.parametrize("has_mail_server", [True, False])
def test_an_import_gives_advice_that_works_on_this_site(exported, settings, has_mail_server):
    settings.HAS_MAIL_SERVER = has_mail_server
    client = client_of(make_user("Importer", may_create_comparisons=True))
    page = client.post(reverse("records:import"), {"archive": io.BytesIO(exported[0])}, follow=True)
    assert ("Forgot your password?" in page.text) == has_mail_server
    assert ("reset-link" in page.text) != has_mail_server
    assert "public page" not in page.text


def test_an_import_says_that_it_has_opened_a_public_page():
    with transaction.atomic():
        comparison = World().comparison
        page = PublicPage.objects.create(comparison=comparison, is_open=True)
        write_export(comparison, out := io.BytesIO())
        transaction.set_rollback(True)
    assert reverse("reports:public", args=[page.id]) in notes_on_import(load(out.getvalue()))[0]


def test_every_model_is_exported_unless_it_belongs_to_an_account():
    exported = owner_paths() | scheme_paths()
    left_out = {label for label, model in our_models().items() if model not in exported}
    assert {label for label in left_out if not label.startswith("participants.")} == {
        "reports.savedstyle"
    }


def test_a_round_trip_keeps_every_record_and_file(exported):
    content, tables = exported
    comparison = load(content)
    assert tables_of(comparison) == tables
    assert b"1.000000000000000010" in read_file(comparison.files.get())
    assert faults_in(comparison) == []
    assert not any(user.has_usable_password() for user in User.objects.all())
    with pytest.raises(Refused, match="is in this installation already"):
        load(content)


def test_people_are_matched_by_their_address(exported):
    content, tables = exported
    (entered_by,) = {row["entered_by"] for row in tables["submissions.submission"]}
    known = make_user("Known here")
    known.email = next(p["email"] for p in tables["participants.user"] if p["id"] == entered_by)
    known.save()
    comparison = load(content)
    assert comparison.memberships.get(user=known).participation.laboratory.acronym == "Alpha"
    assert faults_in(comparison) == []


@pytest.mark.parametrize(
    ("change", "new_manifest", "finding"),
    [
        (replacing("submissions.result", "0.0060", "0.0600"), False, "jsonl has been altered"),
        (replacing("submissions.result", "0.0060", "0.0600"), True, "that event 1 sealed"),
        (replacing("comparisons.auditevent", "Sealed", "Lost"), True, "Event 1 of the audit log"),
        (replacing("protocol.artefact", '"position": 0', '"position": "x"'), True, "impossible"),
        (replacing("protocol.artefact", '"maker"', '"colour"'), True, "later version"),
        (replacing("protocol.artefact", '"comparison"', '"comparison_id"'), True, "comparison_id"),
        (replacing("protocol.artefact", "}", ""), True, "line 1 of records/protocol.artefact"),
        (without_files, False, "is missing"),
        (without_files, True, "the file form.csv is missing"),
        (lambda members, _: members.update({"../x": b""}), False, "not in its manifest"),
        (lambda _, manifest: manifest.update(format=2), False, "Upgrade Pilotlab"),
        (lambda _, manifest: manifest.update(kind="backup"), False, "pilotlab restore"),
    ],
)
def test_a_damaged_archive_is_refused_whole(exported, change, new_manifest, finding):
    with pytest.raises(Refused, match=finding):
        load(rewritten(exported[0], change, new_manifest=new_manifest))
    assert not Comparison.objects.exists()
    assert not User.objects.exists()


def test_a_cut_archive_is_refused(exported):
    content, _ = exported
    for damaged in (b"", content[:100], content[:-30], content[:500] + content[900:]):
        with pytest.raises(Refused, match="damaged"):
            load(damaged)


def test_an_archive_cannot_give_anyone_a_role_in_another_comparison(exported):
    content, tables = exported
    other = World().comparison
    change = replacing(
        "roster.membership", tables["comparisons.comparison"][0]["id"], str(other.id)
    )
    with pytest.raises(Refused, match=f"the comparison {other.id} is not in it"):
        load(rewritten(content, change, new_manifest=True))


def test_an_export_holds_no_password_link_or_other_comparison(world):
    other = World(labs=["Elsewhere"])
    other.seal("Elsewhere", {"1": ("7.654321", "0.1")})
    queue_mail(
        to="a@example.org", subject="", body="LINK", comparison=world.comparison, secret=True
    )
    response = world.client("coordinator").post(world.url("records:export"))
    text = b"".join(reading.members(response.getvalue()).values()).decode()
    assert "Alpha" in text
    for secret in ("Elsewhere", "7.654321", "LINK", world.people["pilot"].password):
        assert secret not in text
    assert Mail.objects.get().body == "LINK"
    assert world.comparison.audit_events.last().action == "comparison.exported"


def test_whoever_imports_in_the_browser_becomes_a_coordinator(exported):
    page, content = reverse("records:import"), exported[0]
    refused = client_of(make_user("Other")).post(page, {"archive": io.BytesIO(content)})
    assert refused.status_code == 404
    user = make_user("Pilot", may_create_comparisons=True)
    assert "damaged" in client_of(user).post(page, {"archive": io.BytesIO(content[:99])}).text
    done = client_of(user).post(page, {"archive": io.BytesIO(content)}, follow=True)
    assert "is imported" in done.text
    assert user.memberships.get().role == Role.COORDINATOR

import io
import zipfile

import pytest
from django.db import transaction

from comparisons.errors import Refused
from comparisons.models import Comparison
from comparisons.roster.services import add_member
from pilotlab.commands.verify import _verified_export
from pilotlab.records.archive import Archive, table_member, write_archive
from pilotlab.records.backups import restore_backup, write_backup
from pilotlab.records.exports import write_export
from pilotlab.records.imports import import_as, load
from pilotlab.records.scheme_exports import export_scheme
from pilotlab.records.tables import PEOPLE, rows_along, scheme_paths
from pilotlab.schemes.history import history_of
from pilotlab.schemes.models import Scheme
from pilotlab.schemes.services import enrolment, schemes
from pilotlab.schemes.services.follow_up import record_follow_up
from tests.pilotlab.schemes import story
from tests.pilotlab.schemes.story import access, member, person, standing
from tests.world import World, make_user

pytestmark = pytest.mark.slow


@pytest.fixture
def saved():
    """A scheme in three kinds of archive. The database is empty again afterwards."""
    with transaction.atomic():
        story.two_rounds()
        key = enrolment.set_enrolment(standing(), is_open=True, questions=["Why?"]).enrolment_key
        names = dict.fromkeys(["acronym", "name", "contact_name"], "Wexdorn")
        enrolment.apply(key, source="a", answers={}, contact_email="w@example.org", **names)
        ids = {"member_id": member("Quorvat").id, "round_id": standing().rounds[1].id}
        record_follow_up(standing("Quorvat"), **ids, measurand="Lead", cause="Zinkleak", action="-")
        write_export(access("PT-2026").comparison, alone := io.BytesIO())
        write_backup(backup := io.BytesIO())
        found = {
            "round": alone,
            "backup": backup,
            "scheme": io.BytesIO(export_scheme(standing()).getvalue()),
            "tables": rows_along(scheme_paths(), standing().scheme.id),
            "first": access("PT-2025").comparison.id,
        }
        transaction.set_rollback(True)
    return found


def quorvat():
    history = history_of(standing("Quorvat"), member("Quorvat"))
    return [each.shown for each in history.courses[0].scores], history.follow_ups[0].cause


def test_a_round_alone_has_nothing_of_the_scheme_or_its_other_rounds(saved):
    with zipfile.ZipFile(saved["round"]) as archive:
        text = "".join(n + archive.read(n).decode(errors="replace") for n in archive.namelist())
    assert "Quorvat" in text
    ids = [row["id"] for label, rows in saved["tables"].items() if label != PEOPLE for row in rows]
    words = ["schemes.", "Metals in food", "PT-2025", "yulfrax", "Wexdorn", "Zinkleak"]
    assert [w for w in (*words, *ids, str(saved["first"])) if w.lower() in text.lower()] == []
    assert load(Archive(saved["round"], "export")).identifier == "PT-2026"
    assert not Scheme.objects.exists()


def test_a_backup_and_an_export_of_the_scheme_keep_all_of_it(saved, settings, tmp_path):
    settings.DATA_FOLDER = tmp_path
    with transaction.atomic():
        restore_backup(Archive(saved["backup"], "backup"))
        assert rows_along(scheme_paths(), standing().scheme.id) == saved["tables"]
        assert quorvat() == (["2.40", "3.20"], "Zinkleak")
        transaction.set_rollback(True)
    scheme = load(Archive(saved["scheme"], "export"))
    saved["tables"]["schemes.scheme"][0]["enrolment_key"] = None
    assert rows_along(scheme_paths(), scheme.id) == saved["tables"]
    assert quorvat() == (["2.40", "3.20"], "Zinkleak")
    faults, verified = _verified_export(saved["scheme"])
    assert (faults, {name[:7] for name, _ in verified}) == ([], {"PT-2025", "PT-2026"})


def test_an_importer_becomes_staff_and_an_archive_cannot_point_outside(saved):
    importer, other = make_user("Importer", may_create_comparisons=True), World()
    archive = Archive(saved["scheme"], "export")
    tables = archive.tables()
    tables["schemes.entry"][0]["participation"] = str(other.labs["Alpha"].id)
    files = [(f"files/{n}", [archive.read(f"files/{n}")]) for n in archive.names_in("files")]
    members = [*(table_member(label, rows) for label, rows in tables.items()), *files]
    write_archive(wrong := io.BytesIO(), "export", members)
    with pytest.raises(Refused, match=r"the participation \S+ is not in it"):
        import_as(importer, wrong)
    assert Comparison.objects.count() == 1
    scheme = import_as(importer, saved["scheme"])
    assert importer in [each.user for each in schemes.current_staff(scheme)]
    assert importer.memberships.count() == 2


def test_staff_export_the_scheme_only_if_they_may_export_each_round():
    story.first_round()
    add_member(story.second_round().access, user=person("Deputy"), role="coordinator")
    schemes.add_staff(standing(), user_id=person("Deputy").id)
    with pytest.raises(Refused, match="You may not export PT-2025"):
        export_scheme(standing("Deputy"))

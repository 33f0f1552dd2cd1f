"""Export, import, verify, audit, backup and restore, between real installations."""

import io
import json
import zipfile

import pytest

from pilotlab.cli import main
from tests.reports.documents import reading
from tests.servers import Site

# With PostgreSQL chosen, `source` stays on SQLite and the others are on PostgreSQL.
pytestmark = [pytest.mark.both_databases, pytest.mark.slow]
CODE = "CCM.FF-K3.2011"
KEEP_A_STYLE = """
from comparisons.policy import access_to
from comparisons.roster.models import Membership
from reports import services

pilot = Membership.objects.filter(role="pilot").first()
access = access_to(pilot.comparison_id, pilot.user)
services.add_section(access, title="Plans")
services.keep_style(access, name="A saved style")
"""


def members(path):
    held = reading.members(path.read_bytes())
    return {name: member for name, member in held.items() if name != "manifest.json"}


@pytest.fixture(scope="module")
def source(tmp_path_factory, migrated):
    site = Site(tmp_path_factory.mktemp("source"), migrated=migrated, DATABASE_URL="", REDIS_URL="")
    site.python("from pilotlab.demo import ccm; ccm.load()")
    site.python(KEEP_A_STYLE)
    site.run("export", CODE, "export.zip")
    return site


def test_an_export_comes_back_byte_for_byte_from_another_installation(source, tmp_path):
    other = Site(tmp_path)
    other.run("import", source.folder / "export.zip")
    other.run("export", CODE, "again.zip")
    exported = members(source.folder / "export.zip")
    assert members(tmp_path / "again.zip") == exported
    assert exported["records/submissions.submission.jsonl"].count(b"\n") == 18 + 5  # The wheel.
    assert b"Plans" in exported["records/reports.outlineentry.jsonl"]
    assert f"{CODE}: intact" in other.run("audit")


def test_a_backup_comes_back_byte_for_byte_and_never_overwrites(source, tmp_path):
    backup, other = tmp_path / "backup", Site(tmp_path)
    source.run("backup", backup)
    assert backup.stat().st_mode & 0o077 == 0
    other.run("restore", backup)
    other.run("backup", "again")
    assert members(tmp_path / "again") == members(backup)
    assert b"A saved style" in members(backup)["records/reports.savedstyle.jsonl"]
    with pytest.raises(AssertionError, match="a restore never overwrites"):
        other.run("restore", backup)


def test_verify_recomputes_an_export_and_names_a_changed_number(source, tmp_path, capsys):
    export = source.folder / "export.zip"
    assert main(["verify", str(export)]) == 0
    assert "evaluation 1: all numbers agree (19 points" in capsys.readouterr().out

    name = "records/analysis.evaluatedpoint.jsonl"
    with zipfile.ZipFile(export) as old, zipfile.ZipFile(tmp_path / "changed.zip", "w") as new:
        rows = sorted(map(json.loads, io.BytesIO(old.read(name))), key=lambda row: row["position"])
        rows[0]["summary"]["data"]["reference"]["value"] = "1.5"
        for each in old.namelist():
            new.writestr(each, "\n".join(map(json.dumps, rows)) if each == name else old.read(each))
    assert main(["verify", str(tmp_path / "changed.zip")]) == 1
    said = capsys.readouterr().out
    assert "0.5 m/s" in said
    assert "the file has 1.5; recomputed, it is 1.025" in said
    assert f"{name} has been altered" in said

"""What each released format stored opens whole: a data folder, its backup, and its exports."""

import json
import tarfile
import zipfile
from pathlib import Path

import pytest

from pilotlab.cli import main
from pilotlab.records.archive import FORMAT
from tests.reports.documents.reading import members
from tests.servers import Site

KEPT = {path.name.partition(".")[0]: path for path in Path(__file__).parent.glob("*.tar.xz")}


@pytest.fixture(scope="module", params=sorted(KEPT))
def kept(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    with tarfile.open(KEPT[request.param]) as archives:
        for member in archives:
            (folder / member.name).write_bytes(archives.extractfile(member).read())
    return folder


def contents(path):
    """An archive's rows by table and id, and its files. Read here without Pilotlab."""
    held = members(path.read_bytes())
    rows = {
        (name, row.get("id", line)): row
        for name, member in held.items()
        if name.startswith("records/")
        for line in member.splitlines()
        if (row := json.loads(line))
    }
    return rows, {name: member for name, member in held.items() if name.startswith("files/")}


def assert_holds_all(new, old):
    """A later version may add fields. One that renames a field must say so here."""
    (new_rows, new_files), (old_rows, old_files) = contents(new), contents(old)
    assert old_rows
    assert old_files
    assert new_files == old_files
    for key, row in old_rows.items():
        assert {name: new_rows[key][name] for name in row} == row


def assert_usable(site):
    found = site.call("open_everything", module="tests.stored.inside")
    assert found["faults"] == []
    assert found["stale"] == []
    assert set(found["pages"].values()) == {200}, found["pages"]
    return found


def assert_whole_installation(site, kept):
    site.run("backup", "now.zip")
    assert_holds_all(site.folder / "now.zip", kept / "backup.zip")
    assert assert_usable(site)["password works"]


def test_the_format_that_is_written_now_is_kept():
    assert f"format-{FORMAT}" in KEPT


def test_a_data_folder_opens(kept, tmp_path):
    site = Site(tmp_path, DATABASE_URL="", REDIS_URL="")
    with zipfile.ZipFile(kept / "data-folder.zip") as archive:
        archive.extractall(tmp_path / "data")
    site.run("migrate")
    assert_whole_installation(site, kept)


@pytest.mark.both_databases
def test_a_backup_restores(kept, tmp_path):
    site = Site(tmp_path)
    site.run("restore", kept / "backup.zip")
    assert_whole_installation(site, kept)


@pytest.mark.both_databases
def test_exports_import(kept, tmp_path):
    site = Site(tmp_path)
    for export in kept.glob("export-*.zip"):
        (head,) = (row for (name, _), row in contents(export)[0].items() if "comparison.j" in name)
        site.run("import", export)
        site.run("export", head["identifier"], export.name)
        assert_holds_all(tmp_path / export.name, export)
    assert not assert_usable(site)["password works"]


def test_exports_and_their_final_reports_still_verify(kept, tmp_path, capsys):
    for export in kept.glob("export-*.zip"):
        assert main(["verify", str(export)]) == 0
        rows, files = contents(export)
        by_id = {key: row for (_, key), row in rows.items()}
        for (name, _), row in rows.items():
            is_report = "reportfile" in name and row["kind"] == "pdf"
            if is_report and by_id[row["version"]]["stage"] == "final":
                (tmp_path / "a.pdf").write_bytes(files[f"files/{by_id[row['file']]['sha256']}"])
                assert main(["verify", str(tmp_path / "a.pdf")]) == 0
    assert "Final report" in capsys.readouterr().out

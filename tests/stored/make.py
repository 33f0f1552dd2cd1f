"""Keep what this version stores, beside the older ones: `python -m tests.stored.make 2`.

The data are synthetic. Their passwords and secret key guard nothing.
"""

import sqlite3
import sys
import tarfile
import tempfile
import zipfile
from contextlib import closing
from pathlib import Path

from tests.servers import Site

HERE = Path(__file__).parent


def make(target):
    with tempfile.TemporaryDirectory() as folder:
        site = Site(folder, DATABASE_URL="", REDIS_URL="", PILOTLAB_URL="http://pilotlab.example")
        site.run("migrate")
        for kind, identifier in site.call(
            "one_of_everything", module="tests.stored.inside"
        ).items():
            site.run("export", identifier, target / f"export-{kind}.zip")
        site.run("backup", target / "backup.zip")
        data = site.folder / "data"
        with closing(sqlite3.connect(data / "pilotlab.sqlite3")) as database:
            database.execute("VACUUM")
        kept = [data / "pilotlab.sqlite3", data / "secret-key", *data.glob("files/*/*")]
        with zipfile.ZipFile(target / "data-folder.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted(kept):
                archive.write(path, path.relative_to(data))


if __name__ == "__main__":
    # The archives hold the same files, which xz keeps once. "x" never replaces an older one.
    with (
        tarfile.open(HERE / f"format-{sys.argv[1]}.tar.xz", "x:xz", preset=9) as kept,
        tempfile.TemporaryDirectory() as folder,
    ):
        make(Path(folder))
        for path in sorted(Path(folder).iterdir()):
            kept.add(path, path.name)

"""From `pilotlab serve --demo` on an empty data folder to the demo's page, and to CCM's report.

python -m benchmarks.first_start

CPU time is that of all the server's processes together. It needs Linux.
"""

import os
import sqlite3
import tempfile
import time
import urllib.request
from contextlib import closing
from pathlib import Path

from tests.faults.processes import children_of
from tests.servers import Site
from tests.waiting import wait_for

FIRST_REPORT = """
SELECT identifier FROM reports_reportfile
JOIN reports_reportversion AS version ON version.id = version_id
JOIN comparisons_comparison AS comparison ON comparison.id = comparison_id
ORDER BY reports_reportfile.rowid
"""


def cpu_of(process: int) -> float:
    """With that of its children."""
    ticks = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[11:15]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK") + sum(map(cpu_of, children_of(process)))


def main() -> None:
    handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
    browser, start = urllib.request.build_opener(*handlers), time.perf_counter()

    def reached(what: str) -> None:
        clock = time.perf_counter() - start
        print(f"{what}: {clock:.1f} s by the wall clock, {cpu_of(site.process.pid):.1f} s of CPU")

    with (
        tempfile.TemporaryDirectory() as folder,
        Site(folder, "--demo", PILOTLAB_WEB_PROCESSES="2", DATABASE_URL="", REDIS_URL="") as site,
        closing(sqlite3.connect(site.database)) as database,
    ):
        browser.open(site.link("/demo/")).close()
        reached("The first page")
        (first,) = wait_for(lambda: database.execute(FIRST_REPORT).fetchone(), "a report")
        reached(f"The first report, of {first}")


if __name__ == "__main__":
    main()

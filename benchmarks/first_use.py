"""What two first tasks cost a pilot: pages, clicks, fields and seconds. A script does them, so the
seconds are the machine's alone, without reading, thinking or typing.

python -m pytest -s benchmarks/first_use.py
"""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page

from tests.journeys.conftest import browser, mail_server, new_page  # noqa: F401
from tests.journeys.examples import regional
from tests.journeys.examples.releasing import evaluate, read_pdf
from tests.journeys.steps import click, fill, make_account, open_tab
from tests.servers import MailServer, Site

COUNT = """
addEventListener("click", (event) => event.detail && count("clicks"), true);
const seen = new Set();
addEventListener("input", ({ target }) => {
  if (!seen.has(target) && target.type !== "radio") count("fields");
  seen.add(target);
}, true);
"""


@contextmanager
def measured(task: str, counts: Counter[str]) -> Iterator[None]:
    counts.clear()
    start = time.perf_counter()
    yield
    print(f"\n{task}: {dict(counts)}, {time.perf_counter() - start:.1f} s")


def from_a_table_to_a_draft(page: Page) -> None:
    click(page, "New comparison", "link")
    fill(page, {"Identifier": "APMP, from its table"})
    click(page, "Create the comparison")
    open_tab(page, "Results")
    click(page, "Import a table of results", "link")
    page.get_by_label("File with the table").set_input_files(regional.APMP / "results.csv")
    click(page, "Read the file")
    click(page, "Import the results")
    open_tab(page, "Evaluation")
    evaluate(page)
    click(page, "Go to the report", "link")
    click(page, "Make a draft PDF")
    assert "NMC A*STAR" in read_pdf(page, "Download the draft PDF")


def test_first_use(
    tmp_path: Path,
    mail_server: MailServer,  # noqa: F811
    new_page: Callable[[], Page],  # noqa: F811
) -> None:
    page, counts = new_page(), Counter[str]()
    page.expose_function("count", lambda what: counts.update([what]))
    page.add_init_script(COUNT)
    page.on("framenavigated", lambda _: counts.update(["pages"]))
    site = Site(tmp_path, EMAIL_URL=mail_server.url)
    with measured("First start", counts):
        site.start()
    try:
        with measured("From the owner's link to six invitations delivered", counts):
            make_account(page, site.link("/owner/"), "Pilot", "cms@example.org")
            regional.create_and_invite(page)
            for line in regional.LABS.splitlines()[1:]:
                mail_server.wait_for(line.rpartition(" ")[2], "Invitation")
        page.goto(site.url)
        with measured("From a table of 46 results to the draft PDF", counts):
            from_a_table_to_a_draft(page)
    finally:
        site.stop()

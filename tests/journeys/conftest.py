"""Journeys drive Chromium against a real server and real workers, never this process's database."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.journeys.steps import chromium
from tests.servers import MailServer, Site

QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
expect.set_options(timeout=60_000)


# Not for the whole session: Django refuses queries while Playwright's event loop exists.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium(), args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def new_page(browser):
    """Opens a browser of its own for each person. A script error or a 500 fails the test."""
    contexts, faults = [], []

    def note_console(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    def note_response(response):
        if response.status >= 500:
            faults.append(f"{response.status} from {response.url}")

    def open_page(phone=False):
        size = {"width": 375, "height": 740} if phone else {"width": 1280, "height": 900}
        contexts.append(browser.new_context(viewport=size))
        page = contexts[-1].new_page()
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", note_console)
        page.on("response", note_response)
        page.on("dialog", lambda dialog: dialog.accept())
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def mail_server():
    with MailServer() as server:
        yield server


@pytest.fixture
def site(tmp_path, mail_server, migrated):
    """An empty installation that sends its mail to `mail_server`."""
    with Site(tmp_path / "site", migrated=migrated, EMAIL_URL=mail_server.url) as site:
        yield site
    assert "Traceback" not in site.output(), site.output()

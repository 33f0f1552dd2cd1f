"""Steps that several journeys take."""

import os
import shutil
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe

PASSWORD = "a long journey password"


def chromium():
    """The system's, or None for Playwright's own. The headless shell takes half the CPU time."""
    first = os.environ.get("CHROMIUM", "chromium-headless-shell")
    names = [first, "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


def make_account(page, link, name, email=None):
    """Follow the owner's link or an invitation."""
    page.goto(link)
    page.get_by_label("Your name").fill(name)
    if email:
        page.get_by_label("E-mail address").fill(email)
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("Password again").fill(PASSWORD)
    with page.expect_navigation():
        page.get_by_label("Password again").press("Enter")


def sign_in(page, site, email, password=PASSWORD):
    page.goto(f"{site.url}/account/sign-in/")
    page.get_by_label("E-mail address").fill(email)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()


def open_tab(page, name):
    page.get_by_role("navigation", name="Comparison").get_by_role("link", name=name).click()


def click(within, name, role="button"):
    """Press a button or follow a link, and wait for the page that it leads to."""
    control = within.get_by_role(role, name=name).first
    with control.page.expect_navigation():
        control.click()


def press(page, name, role="button"):
    """As `click`, for the one control that has exactly this name."""
    with page.expect_navigation():
        page.get_by_role(role, name=name, exact=True).click()


def fill(page, values):
    for label, value in values.items():
        page.get_by_label(label, exact=True).fill(value)


def upload(field, name, content):
    field.set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})


def download(page, control):
    with page.expect_download() as started:
        control.click()
    return Path(started.value.path()).read_bytes()


def assert_accessible(page):
    """axe-core finds nothing serious, and the page is no wider than the window."""
    page.wait_for_load_state()
    serious = [
        (fault["id"], [node["html"] for node in fault["nodes"]][:3])
        for fault in Axe().run(page).response["violations"]
        if fault["impact"] in ("serious", "critical")
    ]
    assert not serious, f"{page.url}: {serious}"
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url

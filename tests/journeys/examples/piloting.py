"""The steps that the synthetic comparisons with named labs share."""

import io

from playwright.sync_api import expect
from pypdf import PdfReader

from pilotlab.demo.synthetic import lab_name
from tests.journeys.steps import click, download, make_account, open_tab
from tests.waiting import PATIENCE


def lab_list(acronyms):
    return "\n".join(f"{lab}; {lab_name(lab)}; ; {lab.lower()}@example.org" for lab in acronyms)


def publish_and_invite(pilot):
    click(pilot, "Publish…", "link")
    click(pilot, "Publish version 1")
    open_tab(pilot, "Labs and people")
    click(pilot, "Send the invitations")


def join(page, mail_server, name):
    make_account(page, mail_server.link(f"{name.lower()}@example.org", "Invitation"), name)
    return page


def apply_plan(pilot):
    click(pilot, "Preview")
    click(pilot, "Apply this plan")


def evaluate(page):
    page.get_by_role("button", name="Evaluate", exact=True).click()
    expect(page.get_by_text("Up to date")).to_be_visible()


def release(page, name):
    """With nothing overridden."""
    open_tab(page, "Reports")
    click(page.get_by_role("main"), "Release", "link")
    if not page.get_by_role("button", name=f"Prepare {name}").count():
        click(page, name, "link")
    click(page, f"Prepare {name}")
    expect(page.get_by_role("heading", name="Look at it")).to_be_visible(timeout=1000 * PATIENCE)
    click(page, f"Release {name}")
    expect(page.get_by_text(f"{name} is released.")).to_be_visible()


def report_text(page):
    pdf = PdfReader(io.BytesIO(download(page, page.get_by_role("link", name="Report (PDF)"))))
    return " ".join(" ".join(each.extract_text() for each in pdf.pages).split())


def signed(value, places):
    """With a true minus sign, and none on a zero."""
    return f"{value:z.{places}f}".replace("-", "−")

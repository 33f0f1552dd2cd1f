"""Evaluating, releasing and reading a report, as every example does."""

import io

from playwright.sync_api import expect
from pypdf import PdfReader

from tests.journeys.steps import click, download
from tests.waiting import PATIENCE


def evaluate(page):
    page.get_by_role("button", name="Evaluate", exact=True).click()
    expect(page.get_by_text("Up to date")).to_be_visible()


def table(page, name):
    """The cells of each row, by the row's heading."""
    rows = page.get_by_role("table", name=name).locator("tbody tr")
    cells = rows.evaluate_all("rows => rows.map(row => [...row.cells].map(c => c.innerText))")
    return {row[0].strip(): [cell.strip() for cell in row[1:]] for row in cells}


def number(cell):
    """Without the marks of a verdict or an exclusion."""
    return float("".join(c for c in cell.replace("−", "-") if c in "-.0123456789"))


def release(page, name):
    """From the check before release."""
    click(page, f"Prepare {name}")
    expect(page.get_by_role("heading", name="Look at it")).to_be_visible(timeout=1000 * PATIENCE)
    click(page, f"Release {name}")
    expect(page.get_by_text(f"{name} is released.")).to_be_visible()


def read_pdf(page, link="Report (PDF)"):
    content = download(page, page.get_by_role("link", name=link, exact=True))
    pages = PdfReader(io.BytesIO(content)).pages
    return " ".join(" ".join(each.extract_text() for each in pages).split())

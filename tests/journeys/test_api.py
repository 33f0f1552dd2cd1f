"""A pilot makes a token in the browser, and runs the script in docs/api.md with it."""

import os
import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.journeys.steps import assert_accessible, click, make_account
from tests.servers import ROOT

pytestmark = [pytest.mark.both_databases, pytest.mark.slow]


def run_documented_script(site, token, folder):
    (script,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text("utf-8"), re.S)
    given = {"PILOTLAB_URL": site.url, "PILOTLAB_TOKEN": token, "no_proxy": "127.0.0.1"}
    return subprocess.run(
        [sys.executable, "-I", "-S", "-c", script],  # With the standard library alone.
        env=os.environ | given,
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=600,
    )


def test_the_documented_script_runs_a_comparison_from_start_to_pdf(site, new_page, tmp_path):
    page, requested = new_page(), []
    page.on("request", lambda request: requested.append(request.url))
    make_account(page, site.link("/owner/"), "Pilot", "pilot@example.org")
    page.goto(f"{site.url}/account/")
    click(page, "Manage tokens", "link")
    page.get_by_label("Name").fill("Script")
    click(page, "Make a token")
    token = page.get_by_label("Your new token").input_value()
    assert_accessible(page)

    done = run_documented_script(site, token, tmp_path)
    assert done.returncode == 0, done.stderr
    # Weights of 4, 4 and 1: 9.009 / 9 and 9.013 / 9, with U = 0.004 / sqrt(2.25).
    assert done.stdout.splitlines() == ["5 m/s: 1.0010 +/- 0.0027", "10 m/s: 1.0014 +/- 0.0027"]
    text = " ".join(sheet.extract_text() for sheet in PdfReader(tmp_path / "draft-a.pdf").pages)
    for expected in ("API-1", "Draft A", "North", "South", "West", "0.9970", "1.0014"):
        assert expected in text

    # The reference works under the content security policy, which `new_page` watches.
    click(page, "REST API", "link")
    page.get_by_text("List comparisons", exact=True).wait_for()
    assert_accessible(page)
    page.get_by_role("button", name="Authorize").click()
    page.get_by_label("auth-bearer-value").fill(token)
    page.get_by_role("button", name="Apply credentials").click()
    page.get_by_text("Close", exact=True).click()
    page.get_by_text("List comparisons", exact=True).click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text("API-1")
    assert [url for url in requested if not url.startswith((site.url, "data:"))] == []

    page.goto(f"{site.url}/account/tokens/")
    assert token not in page.content()
    click(page, "Revoke")
    assert "revoked" in run_documented_script(site, token, tmp_path).stderr

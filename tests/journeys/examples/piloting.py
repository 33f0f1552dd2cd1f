"""The steps that the synthetic comparisons with named labs share."""

from pilotlab.demo.synthetic import lab_name
from tests.journeys.examples.releasing import release
from tests.journeys.steps import click, make_account, open_tab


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


def check_and_release(page, name):
    """With nothing overridden."""
    open_tab(page, "Reports")
    click(page.get_by_role("main"), "Release", "link")
    page.wait_for_load_state()
    if not page.get_by_role("button", name=f"Prepare {name}").count():
        click(page, name, "link")
    release(page, name)


def signed(value, places):
    """With a true minus sign, and none on a zero."""
    return f"{value:z.{places}f}".replace("-", "−")

"""In a proficiency test, a lab's name inside an artefact's name is withheld from other labs."""

import io
from datetime import date

import openpyxl
import pytest

from comparisons.circulation.services.events import log_event
from comparisons.models import Mail
from comparisons.protocol.services import save_artefact
from comparisons.submissions.services import submit_form
from tests.world import World


@pytest.fixture
def world(db):
    world = World(kind="proficiency-test")
    save_artefact(world.access("pilot"), artefact_id=world.artefact.id, name="Gamma vane")
    return world


def test_pages_withhold_it_from_other_labs_only(world):
    form = world.url("submissions:form", world.visits["Beta"].id, world.measurand.id)
    for url in (form, *map(world.url, ("comparisons:index", "submissions:index", "budgets:index"))):
        assert "Gamma" not in world.client("Beta").get(url).text
    assert "[name withheld] vane" in world.client("Beta").get(form).text
    assert "Gamma vane" in world.client("pilot").get(form).text


def test_the_blank_form_and_the_mail_withhold_it_and_the_form_is_still_recognised(world, settings):
    settings.HAS_MAIL_SERVER = True
    ids = {"visit_id": world.visits["Beta"].id, "measurand_id": world.measurand.id}
    answer = world.client("Beta").get(world.url("submissions:workbook", *ids.values()))
    book = openpyxl.load_workbook(io.BytesIO(answer.getvalue()))
    assert "Gamma" not in str([*book.active.values, answer.headers])
    row = next(row for row in book.active.iter_rows() if row[0].value == 5)
    for cell, text in zip(row[1:], ["5.00", "5.00", "1.000", "0.004", "2"], strict=False):
        cell.value = text
    book.save(filled := io.BytesIO())
    submit_form(world.access("Beta"), **ids, name="form.xlsx", content=filled.getvalue())
    failure = {"artefact_id": world.artefact.id, "started_on": date(2025, 3, 1)}
    log_event(world.access("pilot"), kind="failure", description="Dropped", **failure)
    mails = [f"{mail.subject} {mail.body}" for mail in Mail.objects.all()]
    assert {"Receipt" in mail for mail in mails if "[name withheld] vane" in mail} == {True, False}
    assert "Gamma" not in str(mails)

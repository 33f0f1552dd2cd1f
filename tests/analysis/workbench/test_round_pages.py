"""The pages of a proficiency test use its words, and offer what its protocol asks for."""

import json

import pytest

from analysis import services
from analysis.selectors import changes_since, outcome_of
from comparisons.models import Comparison
from comparisons.protocol.models import Measurand
from comparisons.protocol.services import save_terms
from tests.analysis.bench import evaluated, seal_three
from tests.analysis.workbench.test_pages import method_form, text_of
from tests.rounds import Round

pytestmark = pytest.mark.django_db

_ASKS = "Should z or z′ decide?"
_BY_EN = {"uncertainty": "required", "verdict_by": "en"}


@pytest.mark.parametrize(
    ("kind", "said", "other"),
    [
        ("proficiency-test", "test item", "transfer standard"),
        ("key", "transfer standard", "test item"),
    ],
)
def test_decisions_notes_and_changes_name_the_artefact_by_the_kind(world, kind, said, other):
    seal_three(world)
    Comparison.objects.update(kind=kind)
    world.comparison.refresh_from_db()
    pilot, client = world.access("pilot"), world.client("pilot")
    before = evaluated(world)
    decision = services.set_transfer_standard(
        pilot, measurand_id=world.measurand.id, values={"5": "0.1"}
    )
    changes = " ".join(changes_since(before))
    assert f"the uncertainty of the {said} changed" in changes
    assert f"the {said}’s uncertainty changed" in changes
    stored = outcome_of(evaluated(world)).model_dump_json()
    assert "No uncertainty of the transfer standard is stated" in stored
    for url, words in (
        (world.url("workbench:index"), f"No uncertainty of the {said} is stated"),
        (world.url("workbench:decisions"), f"Uncertainty of the {said}"),
        (world.url("workbench:undo", decision.id), f"Uncertainty of the {said}"),
        (world.url("screening:index"), f"uncertainty of the {said}"),
        (world.url("records:index"), f"Uncertainty of the {said}"),
    ):
        page = text_of(client, url)
        assert words in page, url
        assert other not in page, url


@pytest.mark.parametrize("uncertainty", ["none", "optional"])
def test_a_round_without_uncertainties_links_to_no_page_that_needs_them(uncertainty):
    test = Round(uncertainty=uncertainty)
    test.report("A", "Sample,Analyte,Result 1,Result 2\nS1,Zinc,45,46\n")
    form = test.url("submissions:form", test.visits["A"].id, test.measurands["S1", "Zinc"].id)
    lab = test.client("A").get(form, follow=True).text
    assert (test.url("budgets:index") in lab) == (uncertainty != "none")
    pilot = text_of(test.client("pilot"), test.url("workbench:index"))
    for name in ("budgets:index", "workbench:claims", "workbench:planning", "workbench:traceable"):
        assert (test.url(name) in pilot) == (uncertainty != "none"), name


def test_a_protocol_with_sigma_pt_and_en_asks_the_pilot():
    test = Round(**_BY_EN)
    urls = [test.url("protocol:index"), test.url("protocol:publish")]

    def asked():
        return [_ASKS in text_of(test.client("pilot"), url) for url in urls]

    assert asked() == [True, True]
    assert _ASKS not in text_of(test.client("A"), urls[0])
    save_terms(test.pilot, verdict_by="z")
    assert asked() == [False, False]
    save_terms(test.pilot, verdict_by="en")
    Measurand.objects.update(sigma_pt="")
    assert asked() == [False, False]


def test_an_evaluation_with_sigma_pt_and_en_asks_the_pilot(world):
    seal_three(world)
    Comparison.objects.update(kind=Comparison.Kind.PROFICIENCY_TEST)
    client, index = world.client("pilot"), world.url("workbench:index")
    assert _ASKS not in text_of(client, index)
    own = {"5": {"sigma_pt": "0.2"}}
    services.assign_values(world.access("pilot"), measurand_id=world.measurand.id, values=own)
    assert _ASKS in text_of(client, index)
    url = world.url("workbench:method", world.measurand.id)
    assert client.post(url, method_form(verdict_by="z", sigma_pt="1")).status_code == 302
    assert _ASKS not in text_of(client, index)


def test_a_refused_import_leads_to_the_terms_that_refuse_it():
    test = Round(**_BY_EN)
    client, url = test.client("pilot"), test.url("submissions:import")
    table = {"do": "paste", "text": "Lab\tSample\tAnalyte\tResult\nLabA\tS1\tZinc\t45"}
    page = client.post(url, table, follow=True).text
    assert "is missing" in page
    assert test.url("protocol:terms") in page
    save_terms(test.pilot, uncertainty="none", verdict_by="z")
    page = text_of(client, url)
    assert test.url("protocol:terms") not in page
    assert "lab, sample and analyte" in page


def test_analytes_are_not_called_artefacts_or_points():
    test = Round()
    client = test.client("pilot")
    assert text_of(client, test.url("comparisons:index")).count("<dd>Lead; Zinc</dd>") == 2
    page = text_of(client, test.url("workbench:method", test.measurands["S1", "Zinc"].id))
    assert "With “All measurands”, each measurand" in page
    assert "All artefacts" not in page


@pytest.mark.parametrize("kind", ["key", "proficiency-test"])
def test_a_copy_of_a_test_does_not_name_the_labs_unnoticed(kind):
    test = Round()
    client, url, copy = test.client("pilot"), "/new/", f"copy:{test.comparison.id}"
    kinds = client.get(url).context["form"].fields["template"].widget.attrs["data-kinds"]
    assert json.loads(kinds)[copy] == "proficiency-test"
    form = {"identifier": "NEXT", "kind": kind, "template": copy, "preset": "stated"}
    page = client.post(url, form, follow=True).text
    assert "NEXT has been created" in page
    assert ("whose reports name the labs" in page) == (kind == "key")

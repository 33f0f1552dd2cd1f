"""What the protocol of a round announces, and the page for its samples and analytes."""

import pytest

from comparisons.errors import Refused
from comparisons.protocol.pasting import read_analytes
from comparisons.protocol.selectors import working_copy
from comparisons.protocol.services import create_comparison, save_analytes, save_terms
from comparisons.protocol.wording import wording_of
from tests.rounds import ANALYTES, Round

pytestmark = pytest.mark.django_db


def measurands(test):
    artefacts = wording_of(working_copy(test.comparison)).artefacts
    return {(a.title, part.title): part.facts for a in artefacts for part in a.children}


def as_shown(form):
    """What a browser sends if nothing is changed."""
    parts = [form]
    for formset in form.formsets.values():
        parts += [formset.management_form, *formset]
    values = {field.html_name: field.value() for part in parts for field in part}
    return {
        name: value for name, value in values.items() if value is not None and value is not False
    }


def test_the_protocol_states_the_score_and_each_sigma_pt():
    test = Round(analytes=[*ANALYTES, {"name": "Tin", "unit": "mg/kg"}])
    assert [facts["σ_pt"] for facts in measurands(test).values()] == [
        "10 % of the assigned value",
        "2 mg/kg",
        "The robust standard deviation of the results",
    ] * 2
    assert "z, or z′ where" in test.client("A").get(test.url("protocol:index")).text
    save_terms(test.pilot, method="assigned")
    assert measurands(test)["S1", "Tin"]["σ_pt"].startswith("Not announced")


def test_the_page_renames_removes_and_adds_in_every_sample():
    test = Round()
    client, url = test.client("pilot"), test.url("protocol:analytes")
    data = as_shown(client.get(url).context["form"])
    data |= {"analytes-0-name": "Pb", "analytes-1-name": "", "pasted": "Tin\tmg/kg\thorwitz\r\n"}
    assert client.post(url, data).status_code == 302
    assert list(measurands(test)) == [(s, name) for s in ("S1", "S2") for name in ("Pb", "Tin")]
    test.measurands["S2", "Lead"].refresh_from_db()
    assert test.measurands["S2", "Lead"].name == "Pb"


@pytest.mark.parametrize("page", ["terms", "analytes", "measurand"])
def test_saving_a_page_unchanged_changes_nothing(page):
    test = Round()
    ids = [test.measurands["S1", "Lead"].id] * (page == "measurand")
    client, url = test.client("pilot"), test.url(f"protocol:{page}", *ids)
    before = working_copy(test.comparison)
    assert client.post(url, as_shown(client.get(url).context["form"])).status_code == 302
    assert working_copy(test.comparison) == before


def test_a_key_comparison_gains_no_field(world):
    client = world.client("pilot")
    terms = client.get(world.url("protocol:terms")).text
    measurand = client.get(world.url("protocol:measurand", world.measurand.id)).text
    assert 'name="method"' in terms
    assert 'name="formula"' in measurand
    for name in (
        "uncertainty",
        "censored",
        "joint_form",
        "verdict_by",
        "sigma_pt",
        "columns-0-kind",
    ):
        assert f'name="{name}"' not in terms + measurand


@pytest.mark.parametrize(
    ("terms", "field"),
    [({"verdict_by": "en"}, "verdict_by"), ({"method": "weighted-mean"}, "method")],
)
def test_what_needs_uncertainties_is_refused_where_they_are_optional(terms, field):
    with pytest.raises(Refused) as refusal:
        Round(**terms)
    assert [problem.field for problem in refusal.value.problems] == [field]


def test_one_bad_analyte_saves_none():
    test = Round()
    added = [{"name": "Tin", "unit": "mg/kg"}, {"name": "pH", "sigma_pt": "horwitz"}]
    with pytest.raises(Refused, match="pH: The Horwitz function needs a mass fraction"):
        save_analytes(test.pilot, samples=["S1", "S3"], analytes=added)
    assert len(measurands(test)) == 4


def test_after_a_result_the_score_and_sigma_pt_stay():
    test = Round()
    test.report("A", "Sample,Analyte,Result\nS1,Zinc,45\n")
    with pytest.raises(Refused, match="announced before results came in"):
        save_terms(test.pilot, verdict_by="z")
    with pytest.raises(Refused, match="announced before results came in"):
        save_analytes(test.pilot, samples=["S1"], analytes=[ANALYTES[1] | {"sigma_pt": "3"}])


def test_a_copy_announces_the_same():
    test = Round()
    new = {"identifier": "COPY", "kind": "proficiency-test", "copy_of": test.comparison.id}
    copy = create_comparison(test.people["pilot"], **new)
    assert measurands(copy) == measurands(test)
    assert working_copy(copy.comparison)["terms"] == working_copy(test.comparison)["terms"]


@pytest.mark.parametrize("line", ["Lead; mg/kg; 10%", "Lead mg/kg", "\tmg/kg", "a\tb\tc\td\te"])
def test_a_pasted_line_without_clear_cells_is_refused(line):
    with pytest.raises(Refused, match="Line 2 needs an analyte"):
        read_analytes(f"Analyte\tUnit\n{line}")

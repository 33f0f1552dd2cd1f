import pytest
from django.utils.html import strip_tags
from pytest import approx  # noqa: PT013

from analysis import services
from analysis.formats.assessment import CensoredRow
from analysis.screening.anomalies import findings, screened_forms
from analysis.snapshots import Sources
from comparisons.errors import Refused
from comparisons.models import Comparison
from comparisons.roster.models import Role
from tests.analysis.bench import at, evaluated, seal_three
from tests.analysis.test_coded_tests import STUDY
from tests.analysis.workbench.test_pages import method_form, point_url, text_of
from tests.pilotlab.api.caller import caller


def test_the_chosen_score_decides_in_the_grid_and_in_screening(world):
    seal_three(world)
    client, url = world.client("pilot"), world.url("workbench:method", world.measurand.id)
    assert "σ_pt" not in text_of(client, url)
    Comparison.objects.update(kind=Comparison.Kind.PROFICIENCY_TEST)
    form = method_form(name="median-made", verdict_by="z", sigma_pt="horwitz", precision=True)
    assert "needs a mass fraction" in client.post(url, form).text
    assert "not a rule" in client.post(url, form | {"sigma_pt": "about 3"}).text
    assert client.post(url, form | {"sigma_pt": "1 %", "sigma_ceiling": "0,34"}).status_code == 302
    assert client.get(url).context["form"]["sigma_ceiling"].value() == "0.34"

    point, labs = at(world, "5")
    assert (labs["Gamma"].score, labs["Gamma"].verdict) == (approx(0.85 / 0.34), "warning")
    assert (point.pairs, point.consistency) == ((), None)
    grid = text_of(client, world.url("workbench:index"))
    assert "z by laboratory and point" in strip_tags(grid)
    assert ">2.50<" in grid
    assert "χ" not in grid
    assert "σ_pt = 0.340" in text_of(client, point_url(world, "5"))

    pilot = world.access("pilot")
    forms = screened_forms(pilot)
    found = findings(pilot, forms)
    assert [found[each.id][1].is_anomalous for each in forms] == [False, False, True]
    assert "Largest z" in text_of(client, world.url("screening:index"))
    assert "2.50" in strip_tags(text_of(client, world.url("screening:form", forms[2].id)))

    own = {"5": {"sigma_pt": "y / 1000", "sigma_floor": "0.2", "sigma_ceiling": "1"}}
    services.assign_values(pilot, measurand_id=world.measurand.id, values=own)
    assert findings(pilot, forms)[forms[2].id][1].score == approx(0.85 / 0.2)
    own["5"]["sigma_floor"] = "2"
    with pytest.raises(Refused, match="floor"):
        services.assign_values(pilot, measurand_id=world.measurand.id, values=own)


def test_an_analyst_sees_no_method_beside_a_code(world, monkeypatch):
    seal_three(world)
    Comparison.objects.update(kind=Comparison.Kind.PROFICIENCY_TEST)
    method = {"name": "q-hampel", "verdict_by": "z", "groups": "scores", "precision": True}
    services.choose_method(world.access("pilot"), method=method, reason="A test")
    taken = Sources.snapshot

    def routine(point):
        rows = [row.but(uncertainty=None, group="Rare <b>XRF") for row in point.results]
        limits = [CensoredRow(lab=r.lab, side="<", limit="2", text="< 2,0") for r in rows[:1]]
        repeats = [row.but(value=f"{row.value}7") for row in rows[1:]]
        return point.but(results=(*rows[1:], *repeats), censored=tuple(limits), item_study=STUDY)

    def snapshot(sources, scenario):
        plain = taken(sources, scenario)
        series = (s.but(points=tuple(map(routine, s.points))) for s in plain.series)
        return plain.but(series=tuple(series))

    monkeypatch.setattr(Sources, "snapshot", snapshot)
    at(world, "5")
    world.add_person("analyst", Role.ANALYST)
    named, coded = (
        text_of(world.client(who), point_url(world, "5")) for who in ("pilot", "analyst")
    )
    for words in ("Rare &lt;b&gt;XRF", "&lt; 2,0"):
        assert words in named
        assert words not in coded
    for words in ("Limit far from", "not homogeneous", "Precision from 2"):
        assert words in coded
    assert ">censored<" in text_of(world.client("analyst"), world.url("workbench:index"))


def test_the_api_takes_the_same_choices(world):
    seal_three(world)
    pilot, where = caller(world, "pilot"), {"measurand_id": world.measurand.id, "reason": "A test"}
    method = {"name": "median-niqr", "verdict_by": "z", "sigma_pt": "2%"}
    pilot.refused("POST", "decisions/", kind="method", method=method | {"sigma_pt": "0"}, **where)
    pilot("POST", "decisions/", kind="method", method=method, **where)
    values = {"5": {"sigma_pt": "robust", "sigma_ceiling": "0.25"}}
    pilot("POST", "decisions/", kind="assigned", values=values, **where)
    first, second, _ = pilot.all(f"evaluations/{evaluated(world).id}/points/")
    found = [point["outcome"]["assessment"]["sigma_pt"] for point in (first, second)]
    assert found == approx([0.204, 0.25])
    assert [row["verdict"] for row in second["outcome"]["labs"]] == ["pass", "pass", "fail"]


def test_a_point_of_a_round_has_the_reports_charts_and_no_plot_of_en(world):
    seal_three(world)
    Comparison.objects.update(kind=Comparison.Kind.PROFICIENCY_TEST)
    client, url = world.client("pilot"), world.url("workbench:method", world.measurand.id)
    client.post(url, method_form(name="median-made", verdict_by="z", sigma_pt="1 %"))
    at(world, "5")
    (plot,) = client.get(point_url(world, "5")).context["plots"]
    drawn = client.get(plot.url).text
    assert all(word in drawn for word in ("scores", "Kernel density", "Assigned value", "Gamma"))

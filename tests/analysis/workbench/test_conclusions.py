"""A setting does what its page says, and a page concludes only what follows."""

from datetime import date
from html import unescape
from math import hypot, sqrt

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.html import strip_tags
from pytest import approx  # noqa: PT013

from analysis import selectors, services
from analysis.models import Decision, Evaluation, Scenario
from analysis.snapshots import Sources
from comparisons.errors import Refused
from comparisons.protocol.models import Artefact, Measurand
from comparisons.roster.models import CapabilityClaim, Membership
from tests.analysis.bench import at, evaluated, seal_three
from tests.analysis.test_links import link
from tests.reports.web.steps import holds
from tests.world import World


@pytest.fixture
def pilot(world):
    seal_three(world)
    return world.access("pilot")


def words(response):
    assert response.status_code == 200
    return " ".join(unescape(strip_tags(response.content.decode())).split())


def page(world, name, *args, **query):
    return words(world.client("pilot").get(world.url(f"workbench:{name}", *args), query))


def saved(world, name, /, *args, **changes):
    """Open a form, change some fields and save it, as a browser does."""
    client, url = world.client("pilot"), world.url(f"workbench:{name}", *args)
    form = client.get(url, follow=True).context["form"]
    shown = {
        name: next(iter(getattr(f, "choices", ())), ("",))[0] for name, f in form.fields.items()
    }
    shown |= {field.name: field.value() for field in form if field.value() is not None}
    shown = {name: value for name, value in shown.items() if value is not False}
    shown["lab_ids"] = form.initial.get("lab_ids", [])
    return client.post(url, shown | changes, follow=True)


def more_runs(world, lab, *values):
    for value in values:
        world.seal(lab, {"1": (value, "0.2")}, world.add_visit(lab))


def make_pilot(world, lab):
    world.labs[lab].is_pilot = True
    world.labs[lab].save()


def test_naming_whose_runs_show_the_stability_changes_only_u_ts(world, pilot):
    make_pilot(world, "Alpha")
    more_runs(world, "Alpha", "10.15")
    more_runs(world, "Beta", "10.8")
    world.protocol.method, world.protocol.pilot_run = "reference-lab", "last"
    world.protocol.save()
    scope = {"measurand_id": world.measurand.id, "lab_id": world.labs["Beta"].id}
    services.set_transfer_standard(pilot, source="range", **scope)
    point, labs = at(world, "1")
    assert (float(point.reference.value), str(labs["Beta"].value)) == (approx(10.15), "10.2")
    assert point.u_ts == approx(0.6 / sqrt(12))
    assert "These are the runs of Beta" in page(world, "stability")


def test_stability_says_why_it_has_nothing_to_show(world, pilot):
    more_runs(world, "Alpha", "10.1", "12.0")
    evaluated(world)
    assert "is marked as the pilot" in page(world, "stability")
    make_pilot(world, "Alpha")
    evaluated(world)
    text = page(world, "stability")
    assert "Runs disagree" in text
    assert "No drift" not in text


def test_a_decision_that_would_change_nothing_is_refused(world, pilot):
    beta = {"lab_id": world.labs["Beta"].id, "reason": "A leak"}
    more_runs(world, "Gamma", "10.4")
    for service, given, message in [
        (services.exclude_results, {"run": 7}, "no result of a run 7"),
        (services.invalidate_results, {"run": 2}, "no result of a run 2"),
        (services.exclude_results, {"point": "10"}, "no such result"),
        (services.invalidate_results, {"after": date(2030, 1, 1)}, "date after that day"),
        (services.exclude_results, {"lab_id": world.labs["Gamma"].id, "run": 2}, "another run"),
    ]:
        with pytest.raises(Refused, match=message):
            service(pilot, **beta | given)
    assert not Decision.objects.exists()
    world.add_visit("Beta")
    assert services.invalidate_results(pilot, **beta, run=2)  # Its form is still to come.


def test_two_corrections_of_one_size_both_count(world, pilot):
    given = {"lab_id": world.labs["Beta"].id, "measurand_id": world.measurand.id, "amount": "0.1"}
    for reason in ("Blockage", "Air density", "Air density"):
        services.correct_results(pilot, **given, reason=reason)
    assert str(at(world, "1")[1]["Beta"].value) == "10.4"


def test_stale_scenarios_are_not_compared(world, pilot):
    scenario = services.add_alternative(pilot, name="Mean", method={"name": "mean"})
    services.choose_method(pilot, method={"name": "median"}, reason="Robust")
    evaluated(world, scenario_id=scenario.id), evaluated(world)
    assert "on the scenario" in page(world, "scenarios")
    services.exclude_results(pilot, lab_id=world.labs["Gamma"].id, reason="A leak")
    evaluated(world)
    text = page(world, "scenarios")
    assert "up to date: “Mean”" in text
    assert "on the scenario" not in text
    assert "Every verdict" not in text


@pytest.mark.parametrize("change", [{"name": "median"}, {"warning_limit": 1.21}])
def test_a_link_overrides_the_methods_of_scenarios(world, pilot, change):
    link(world)
    scenario = services.add_alternative(pilot, name="Other", method=change)
    evaluated(world, scenario_id=scenario.id), evaluated(world)
    text = page(world, "scenarios")
    assert ("overrides the method of each scenario" in text) == ("name" in change)
    assert ("Every verdict is the same" in text) != ("name" in change)


def test_a_removed_scenarios_evaluation_says_whose_it_was(world, pilot):
    scenario = services.add_scenario(pilot, name="Trial")
    evaluation = evaluated(world, scenario_id=scenario.id)
    services.retire_scenario(pilot, scenario_id=scenario.id)
    assert "“Trial”, which was removed" in page(world, "index", evaluation=evaluation.id)
    assert "Trial (removed)" in page(world, "scenarios")


def method_of(world, scenario):
    return Sources(world.comparison).outline(scenario).series[0].method


def test_a_limit_for_all_scenarios_holds_in_one_with_its_own_method(world, pilot):
    median = services.add_alternative(pilot, name="Median", method={"name": "median"})
    strict = services.add_alternative(pilot, name="Strict", method={"pass_limit": 0.5})
    text = words(saved(world, "method", world.measurand.id, name="mean", reason="Agreed"))
    assert "“Median” has choices of its own" in text
    assert [(m.name, m.pass_limit) for m in (method_of(world, s) for s in (median, strict))] == [
        ("median", 1),
        ("mean", 0.5),
    ]
    saved(world, "method", world.measurand.id, pass_limit="1,1")
    assert [method_of(world, each).pass_limit for each in Scenario.objects.all()] == [1.1] * 3
    assert method_of(world, median).name == "median"
    # The scenario's own limit can be chosen again, and undoing takes a limit back everywhere.
    services.choose_method(pilot, method={"pass_limit": 0.5}, scenario_id=strict.id)
    assert method_of(world, strict).pass_limit == 0.5
    late = services.add_alternative(pilot, name="Late", method={"name": "median"})
    limit = Decision.objects.filter(scenario=None).last()
    services.undo_decision(pilot, decision_id=limit.id, reason="Not agreed")
    assert [method_of(world, each).pass_limit for each in (median, late)] == [1, 1]


def test_the_method_of_one_artefacts_card_leaves_the_other_alone(world, pilot):
    artefact = Artefact.objects.create(comparison=world.comparison, name="Second")
    other = Measurand.objects.create(artefact=artefact, name="Calibration factor")
    saved(world, "method", world.measurand.id, pass_limit="1.1")
    sources = Sources(world.comparison)
    assert sources.method(None, world.measurand.id).method.pass_limit == 1.1
    assert sources.method(None, other.id) is None


def test_a_method_for_all_artefacts_names_the_one_that_loses_its_own(world, pilot):
    artefact = Artefact.objects.create(comparison=world.comparison, name="Second")
    other = Measurand.objects.create(artefact=artefact, name="Calibration factor")
    saved(world, "method", other.id, pass_limit="1.1")
    for_all = {"measurand_id": "", "warning_limit": "1.5"}
    said = words(saved(world, "method", world.measurand.id, **for_all))
    assert "Second: Calibration factor no longer uses its own method, from decision 1" in said
    assert "its own method" not in words(
        saved(world, "method", other.id, **for_all, pass_limit="1.3")
    )


def test_a_conclusion_does_not_make_the_evaluation_stale(world, pilot):
    claim = ("claim", world.measurand.id, world.labs["Beta"].id)
    saved(world, *claim, **{"formula-0": "0,005 + 0,1*v", "unit-0": "result"})
    evaluation = evaluated(world)
    assert at(world, "1")[1]["Beta"].claim.U_claimed == approx(0.105)
    assert "Accepted" in words(saved(world, *claim, conclusion="Accepted"))
    assert selectors.changes_since(evaluation) == []
    assert evaluated(world) == evaluation
    assert "Supported only at the reported U at 1 m/s" in page(world, "claims")


def test_planning_takes_a_decimal_comma(world):
    given = {"measurand_id": world.measurand.id, "unit": "percent", "assumed": "0,4"}
    assert "stable enough to" in page(world, "planning", **given, u_ts="0,5", ratio_limit="2,5")
    assert "too unstable" in page(world, "planning", **given, u_ts="0,51", ratio_limit="2,5")


@pytest.fixture
def parent(world, pilot):
    parent = World(labs=("Alpha", "Beta", "Omega"))
    for lab, value in [("Alpha", "11.1"), ("Beta", "15.0"), ("Omega", "11.3")]:
        parent.seal(lab, {"1": (value, "0.2")})
    Membership.objects.create(comparison=parent.comparison, user=pilot.user, role="pilot")
    return parent


def test_a_lab_that_the_parent_excluded_is_no_link_lab(world, pilot, parent):
    services.exclude_results(parent.access("pilot"), lab_id=parent.labs["Beta"].id, reason="Leak")
    evaluated(parent)
    given = {"parent_measurand_id": parent.measurand.id, "provisional": True}
    with pytest.raises(Refused, match=r"Beta has no result in .* that counts"):
        services.link_to_comparison(
            pilot, measurand_id=world.measurand.id, lab_ids=[world.labs["Beta"].id], **given
        )
    given |= {"method": "gls", "correlation": "0,5", "elsewhere": "own"}
    saved(world, "link", world.measurand.id, **given)
    assert [lab.lab for lab in at(world, "1")[0].link.labs] == [str(world.labs["Alpha"].id)]
    assert "Beta is not a link laboratory" in page(world, "decisions")
    saved(world, "link", world.measurand.id)  # It reopens as it was saved, so nothing is new.
    assert world.comparison.decisions.count() == 1


def test_a_parent_that_is_itself_linked_passes_on_its_whole_uncertainty(world, pilot, parent):
    link(parent, results="lab,point,value,U,k\nOmega,1,11.1,0.2,2")
    evaluated(parent)
    scope = {"measurand_id": world.measurand.id, "parent_measurand_id": parent.measurand.id}
    services.link_to_comparison(pilot, **scope, provisional=True)
    assert at(world, "1")[0].link.parent_u == approx(hypot(0.05, 0.1))


def test_the_form_of_a_published_link_reopens_with_its_tables(world, pilot):
    before = link(world, correlation=0.3, elsewhere="own").terms
    assert "Recorded" in words(saved(world, "link-published", world.measurand.id))
    after = Decision.objects.last().terms
    assert (after["link"], after["points"]) == (before["link"], before["points"])


def test_a_question_on_a_parents_table_can_be_answered(world, pilot):
    upload = SimpleUploadedFile("kcrv.csv", b"point,value,uncertainty\n1,11.0,0.1")
    given = {"parent": "K1", "results": "lab,point,value,U,k\nAlpha,1,11.1,0.2,2"}
    given |= {"method": "weighted-difference", "elsewhere": "none"}
    asked = saved(world, "link-published", world.measurand.id, **given, references_file=upload)
    asking, (question,) = asked.context["asking"], asked.context["asking"].questions
    assert 'value="standard"' in asked.content.decode()
    assert not Decision.objects.exists()
    given |= {"asked-about": asking.digest, f"answer-{question.key}": "standard"}
    given["references_kept"] = asked.context["form"]["references_kept"].value()
    saved(world, "link-published", world.measurand.id, **given)
    assert at(world, "1")[0].link.parent_u == approx(0.1)


@pytest.mark.parametrize(("claim", "is_stale"), [("0.05", True), ("0.2", False)])
def test_earlier_rules_make_an_evaluation_stale_only_where_they_matter(
    world, pilot, claim, is_stale
):
    scope = {"measurand_id": world.measurand.id, "lab_id": world.labs["Beta"].id}
    pieces = [{"formula": claim, "unit": "result", "high": "2"}]
    services.state_claim(pilot, **scope, pieces=pieces)
    earlier = evaluated(world)
    Evaluation.objects.update(rules=1)
    assert ("1 m/s: Pilotlab’s rules were corrected" in page(world, "index")) == is_stale
    assert evaluated(world) != earlier
    assert "Up to date" in page(world, "index")


def test_planning_converts_a_claim_in_the_unit_of_the_result(world):
    """A claim of 40 mm/s is u = 0.02 m/s. A stability above twice that is too large."""
    world.measurand.unit = "mm/s"
    world.measurand.save()
    piece = {"position": 0, "low": "0", "high": "30", "formula": "40", "unit": "result"}
    CapabilityClaim.objects.create(participation=world.labs["Beta"], **piece)
    given = {"measurand_id": world.measurand.id, "ratio_limit": "2"}
    for unit, small, large in [("point", "0.039", "0.041"), ("result", "39", "41")]:
        assert "stable enough to" in page(world, "planning", **given, unit=unit, u_ts=small)
        assert "too unstable" in page(world, "planning", **given, unit=unit, u_ts=large)
    world.measurand.unit = "Pa"
    world.measurand.save()
    assert "cannot be converted" in page(world, "planning", **given, unit="point", u_ts="1")
    assert "too unstable" in page(world, "planning", **given, unit="result", u_ts="41")


def test_planning_says_where_it_had_no_claim_to_check(world):
    piece = {"position": 0, "low": "20", "high": "30", "formula": "2", "unit": "percent"}
    CapabilityClaim.objects.create(participation=world.labs["Beta"], **piece)
    given = {"measurand_id": world.measurand.id, "unit": "percent", "ratio_limit": "2"}
    text = page(world, "planning", **given, u_ts="50")
    assert "Only 0 of 3 points could be checked" in text
    assert "stable enough to" not in text


@pytest.mark.parametrize("is_excluded", [True, False])
def test_an_older_link_through_an_excluded_lab_holds_a_release(world, pilot, parent, is_excluded):
    lab = parent.labs["Beta" if is_excluded else "Omega"]
    services.exclude_results(parent.access("pilot"), lab_id=lab.id, reason="Leak")
    evaluated(parent)
    scope = {"measurand_id": world.measurand.id, "parent_measurand_id": parent.measurand.id}
    older = services.link_to_comparison(pilot, **scope, provisional=True)
    # As the first rules stored it: with every lab that was in both, and without the form's answers.
    beta = {"lab": str(world.labs["Beta"].id), "value": "15.0", "uncertainty": {"value": "0.1"}}
    older.terms["points"]["1"]["results"][1:] = [beta]
    del older.terms["asked"], older.terms["notes"]
    older.save()
    evaluated(world)
    assert ("link-labs" in holds(world, "draft-a")) == is_excluded
    saved(world, "link", world.measurand.id, lab_ids=[])
    evaluated(world)
    assert "link-labs" not in holds(world, "draft-a")


def test_the_grid_and_the_point_say_which_results_agree(world, pilot):
    evaluated(world)
    good, bad = (page(world, "point", world.measurand.id, world.points[p].id) for p in "15")
    assert ("not consistent" in good, "not consistent" in bad) == (False, True)
    assert ("The results agree" in good, "The results agree" in bad) == (True, False)
    assert "3 pass 3 fail" in page(world, "index")


@pytest.mark.parametrize(("value", "hangs"), [("10.3", False), ("10.9", True)])
def test_the_page_says_whether_a_verdict_hangs_on_one_lab(world, value, hangs):
    for lab, own in [("Alpha", "10.2"), ("Beta", "10.25"), ("Gamma", value)]:
        world.seal(lab, {"1": (own, "0.2")})
    services.check_dependence(world.access("pilot"), evaluation_id=evaluated(world).id)
    evaluated(world)
    assert ("No verdict of evaluation 1 changes" in page(world, "scenarios")) != hangs

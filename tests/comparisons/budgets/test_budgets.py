import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from comparisons.budgets import selectors, services
from comparisons.budgets.display import shown
from comparisons.budgets.models import Budget
from comparisons.errors import Hidden, Refused
from comparisons.jobs import run_queued_jobs
from comparisons.metrology.air_speed import MODELS
from comparisons.pages.agenda import agenda_of
from tests.world import World

SIMPLE = "Source,u\nReference,0.003\nRepeatability,0.004"
# NIMT at 0.5 m/s in APMP.M.FF-K3.2020: u = 0.0059 with about 98 degrees of freedom.
NIMT = (
    "Source,Contribution,dof\na,0.00201,\nb,0.00116,\nc,0.000208,1257\nd,0.00123,9\n"
    "e,0.0000612,\nf,0.00498,59\ng,0.000647,\nh,0.00161,4"
)
PITOT = "Symbol,Estimate,u\ndp,5,0.05\nrho,1.18,0.012\ne,2e-5,2e-7"


def enter(world, table=SIMPLE, points=("1",), who="Alpha", lab="Alpha", **options):
    return services.enter_budgets(
        world.access(who),
        participation_id=world.labs[lab].id,
        measurand_id=world.measurand.id,
        point_ids=[world.points[point].id for point in points],
        table=table,
        **{"is_relative": False, **options},
    )


def lab_url(world, name, lab="Alpha"):
    return world.url(f"budgets:{name}", world.labs[lab].id, world.measurand.id)


def test_a_published_budget_is_recomputed(world):
    (budget,) = enter(world, NIMT)
    budget.refresh_from_db()
    summary = dict(shown(budget.rows, budget.gum, "").summary)
    assert summary["Combined standard uncertainty"] == "0.0059"
    assert summary["Effective degrees of freedom"] == "98"


def test_a_model_is_simulated_by_a_worker(world):
    (budget,) = enter(world, PITOT, model="(1 - e) * sqrt(2*dp/rho)", is_relative=True)
    assert budget.gum["u"] == pytest.approx(50 * (0.01**2 + (0.012 / 1.18) ** 2) ** 0.5, rel=1e-6)
    run_queued_jobs()
    outcome = Budget.objects.get().simulation.outcome
    # By hand, u(V) = V/2 · √(0.01² + (0.012/1.18)²); a million trials err by u/√(2·10⁶).
    assert outcome["u"] == pytest.approx(0.020759, abs=4 * 1.5e-5)
    assert round(outcome["mean"], 3) == 2.911
    page = world.client("Alpha").get(world.url("budgets:detail", budget.id))
    assert "Monte Carlo, shortest interval" in page.text


def test_a_model_that_cannot_be_simulated_says_why(world):
    (budget,) = enter(world, "Symbol,Estimate,u\nx,1,1", model="sqrt(x)")
    run_queued_jobs()
    page = world.client("Alpha").get(world.url("budgets:detail", budget.id))
    assert "The model has no value in" in page.text


def test_the_difference_is_in_the_form_of_the_stated_uncertainty(world):
    world.seal("Alpha", {"1": ("2.000", "0.020"), "5": ("2.000", "0.010")})
    enter(world, "Source,u\na,0.3\nb,0.4", points=["1", "5"], is_relative=True)
    ((first, second),) = selectors.differences_of(selectors.current_budgets(world.comparison))
    assert (first.recomputed, first.differs) == (pytest.approx(0.02), False)
    assert (second.differs, second.percent_text) == (True, "−50.0")
    assert "Differs" in world.client("Alpha").get(world.url("budgets:index")).text


@pytest.mark.parametrize(
    ("stated", "u", "badge"),
    [
        ("0.0050", "0.002055", "Differs"),
        ("0.005", "0.002055", "Differs"),
        ("0.01", "0.007", "Differs"),
        ("0.0042", "0.002055", "Agrees"),
        ("0.004", "0.002055", "Agrees"),
        ("0.005", "0.0023", "Agrees"),
    ],
)
def test_few_digits_do_not_make_a_stated_uncertainty_agree(world, stated, u, badge):
    world.seal("Alpha", {"1": ("1.0000", stated)})
    (budget,) = enter(world, f"Source,u\na,{u}", points=["1"], is_relative=False)
    page = world.client("Alpha").get(world.url("budgets:detail", budget.id)).text
    assert [word for word in ("Agrees", "Differs") if f">{word}<" in page] == [badge]
    assert ("does not give the stated" in page) == (badge == "Differs")


def test_a_budget_agrees_only_where_it_could_be_compared(world):
    def page():
        ids = world.labs["Alpha"].id, world.measurand.id
        return world.client("Alpha").get(world.url("budgets:lab", *ids)).text

    world.seal("Alpha", {"1": ("2.000", "0.020")})
    enter(world, "Source,u\na,0.5", points=["1", "5"], is_relative=True)
    assert (">Agrees<" in page(), "where it could be compared" in page()) == (True, False)
    world.seal("Alpha", {"1": ("2.000", "0.020"), "5": ("0", "0.010")})
    assert (">Agrees<" in page(), "where it could be compared" in page()) == (True, True)


def test_a_replacement_needs_a_reason_and_keeps_the_old_budget(world):
    (old,) = enter(world, points=["1", "5"])
    with pytest.raises(Refused, match="Say why"):
        enter(world, NIMT, points=["5"])
    (new,) = enter(world, NIMT, points=["5"], reason="Drift added", who="pilot")
    current = selectors.current_budgets(world.comparison)
    assert [(each.budget, list(map(str, each.points))) for each in current] == [
        (old, ["1"]),
        (new, ["5"]),
    ]
    assert (old.on_behalf, new.on_behalf) == (False, True)
    assert old.points.count() == 2


def test_a_budget_that_is_sent_twice_is_stored_once(world):
    assert enter(world) == enter(world)
    correction = enter(world, NIMT, reason="Drift added")
    assert enter(world, NIMT, reason="Drift added") == correction
    assert Budget.objects.count() == 2
    with pytest.raises(Refused, match="Say why"):  # It is no longer the one in force.
        enter(world)
    assert enter(world, NIMT, reason="Drift added", is_relative=True) != correction


def test_only_reported_points_need_a_budget_and_a_document_will_do(world):
    def reminders(who):
        items = agenda_of([world.access(who)])[world.comparison.id]
        return [item.text for item in items if "budget" in item.text]

    world.seal("Alpha", {"1": ("1.0", "0.01"), "5": ("1.0", "0.01")})
    enter(world)
    (missing,) = selectors.missing_budgets(world.comparison)
    assert (missing.participation, missing.points) == (world.labs["Alpha"], [world.points["5"]])
    assert reminders("pilot") == ["Alpha has results without a budget"]
    assert reminders("Alpha")
    assert not reminders("Beta") + reminders("analyst")
    data = {"points": world.points["5"].id, "file": SimpleUploadedFile("b.pdf", b"%PDF-1.4")}
    client = world.client("Alpha")
    client.post(lab_url(world, "attach"), data)
    assert not selectors.missing_budgets(world.comparison)
    download = client.get(world.url("budgets:file", Budget.objects.get(is_table=False).id))
    assert b"".join(download.streaming_content) == b"%PDF-1.4"


@pytest.mark.parametrize("who", ["Beta", "analyst", "reviewer", "outsider"])
def test_a_budget_is_hidden_from_others(world, who):
    (budget,) = enter(world)
    urls = [world.url(f"budgets:{name}", budget.id) for name in ("detail", "file")]
    urls += [lab_url(world, name) for name in ("lab", "enter", "attach")]
    urls.append(f"{lab_url(world, 'enter', 'Beta')}?from={budget.id}")
    client = world.client(who)
    assert {client.get(url).status_code for url in urls} == {404}
    assert "Alpha" not in client.get(world.url("budgets:index")).text
    with pytest.raises(Hidden):
        enter(world, who=who, points=["5"])


def test_points_of_another_comparison_are_refused(world):
    world.points = World().points
    with pytest.raises(Refused, match="does not belong"):
        enter(world)


def test_an_upload_survives_a_question_and_answers_stay_with_their_table(world):
    def hidden(page):
        return dict(re.findall(r'type="hidden" name="([^"]+)" value="([^"]*)"', page.text))

    client, url = world.client("Alpha"), lab_url(world, "enter")
    data = {"points": world.points["1"].id, "basis": "absolute"}
    content = b"Source;Uncertainty\na;0,006\nb;0,008"
    asked = client.post(url, data | {"file": SimpleUploadedFile("b.csv", content)})
    data |= hidden(asked) | {"answer-divisor": "k2", "seal": ""}
    other = client.post(url, data | {"file": SimpleUploadedFile("c.csv", content + b"\nc;0,1")})
    assert "What are its uncertainties?" in other.text
    assert not Budget.objects.exists()
    client.post(url, data | {"shown": client.post(url, data).context["fingerprint"]})
    budget = Budget.objects.get()
    assert (budget.gum["u"], budget.file.name) == (pytest.approx(0.005), "b.csv")


@pytest.mark.parametrize("edit", ["pasted", "basis", "points", "correlations"])
def test_a_budget_that_is_edited_after_recomputing_is_shown_before_it_is_sealed(world, edit):
    client, url = world.client("Alpha"), lab_url(world, "enter")
    table = "Source,u\na,0.003\nb,0.004"
    data = {"points": world.points["1"].id, "basis": "absolute", "pasted": table}
    edits = {
        "pasted": table + "\nc,0.012",
        "basis": "relative",
        "points": world.points["5"].id,
        "correlations": "a, b = 1",
    }
    shown = client.post(url, data).context["fingerprint"]
    data |= {edit: edits[edit], "seal": ""}
    again = client.post(url, data | {"shown": shown})
    assert ("Nothing was submitted" in again.text, Budget.objects.exists()) == (True, False)
    client.post(url, data | {"shown": again.context["fingerprint"]})
    assert Budget.objects.get().gum == again.context["checked"][0]["budget"].gum


@pytest.mark.parametrize(("stated", "agrees"), [("0.010", True), ("0.0014", False)])
def test_the_overview_says_whether_a_budget_gives_the_stated_uncertainty(world, stated, agrees):
    world.seal("Alpha", {"1": ("1.0", stated)})
    enter(world, "Source,u\na,0.003\nb,0.004", points=["1"])  # U = 2 × 0.005
    page = world.client("pilot").get(world.url("budgets:index")).text
    found = ">Agrees<" in page, "Differs from the stated" in page, ">Given<" in page
    assert found == (agrees, not agrees, False)


def form_data(page):
    cells = [cell for row in page.context["grid"].cells for cell in row]
    data = {"model": page.context["form"]["model"].value()}
    for key, _, _, value in cells:
        data.setdefault(f"grid-{key}", []).append(value)
    return data


@pytest.mark.parametrize(
    ("table", "model"),
    [
        ("Source,u,ci,Contribution\na,0.03,0.1,\nb,,,-0.004", ""),
        ("Source,u,ci\na,0.03 K,10 %/K\nb,0.004,1", ""),
        ("Symbol,Estimate,u\na,10 hPa,0.3 Pa\nb,2 hPa,0.2 %", "a + b"),
    ],
)
def test_a_copy_of_a_budget_gives_the_same_uncertainty(world, table, model):
    (budget,) = enter(world, table, model=model)
    client, url = world.client("Alpha"), lab_url(world, "enter")
    data = form_data(client.get(f"{url}?from={budget.id}"))
    data |= {"points": world.points["5"].id, "basis": "absolute"}
    client.post(url, data | {"seal": "", "shown": client.post(url, data).context["fingerprint"]})
    assert [each.gum["u"] for each in Budget.objects.all()] == pytest.approx([0.005, 0.005])


@pytest.mark.parametrize("key", MODELS)
@pytest.mark.slow
def test_the_calculator_works_out_each_example(world, key):
    client, url = world.client("outsider"), f"/calculator/{key}/"
    page = client.post(url, form_data(client.get(url)))
    assert page.context["simulated"]
    if key == "pitot":
        assert page.context["simulated"].rows[0][1:3] == ["2.9111", "0.0208"]  # u(V) = 0.020759


@pytest.mark.parametrize("model", ["", "x +", "y", "1/(x - 1)", "x\0"])
def test_the_calculator_explains_bad_input(world, model):
    row = {"grid-symbol": "x", "grid-estimate": "1", "grid-uncertainty": "1", "grid-divisor": "1"}
    page = world.client("outsider").post(
        "/calculator/own/", {"model": model, **(row if model else {})}
    )
    assert page.context["form"].errors


def test_queries_do_not_grow_with_the_labs(world):
    def count():
        with CaptureQueriesContext(connection) as queries:
            assert client.get(world.url("budgets:index")).status_code == 200
        return len(queries)

    client, counts = world.client("pilot"), []
    for lab in world.labs:
        world.seal(lab, {"1": ("1.0", "0.01"), "5": ("1.0", "0.01")})
        enter(world, who=lab, lab=lab)
        counts.append(count())
    assert len(set(counts)) == 1

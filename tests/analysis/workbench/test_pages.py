import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.html import strip_tags

from analysis import services
from analysis.formats.method import Method
from analysis.methods import METHOD_TITLES
from analysis.models import Decision
from comparisons.jobs import run_queued_jobs
from comparisons.roster.models import CapabilityClaim, Role
from tests.analysis.bench import at, evaluated, seal_three
from tests.world import World

PAGES = ["index", "decisions", "scenarios", "stability", "exclude", "add-scenario"]


def text_of(client, url):
    response = client.get(url)
    assert response.status_code == 200, url
    return response.content.decode()


def point_url(world, point):
    return world.url("workbench:point", world.measurand.id, world.points[point].id)


def method_form(**choices):
    fields = {name: value for name, value in Method().model_dump().items() if value}
    return fields | {"reason": "To try it"} | choices


def test_every_page_opens_before_there_are_results(world):
    client = world.client("pilot")
    for name in [*PAGES, "claims", "planning", "traceable", "correct", "covariance", "unscored"]:
        text_of(client, world.url(f"workbench:{name}"))
    assert "nothing to evaluate" in text_of(client, world.url("workbench:index"))
    assert client.get(point_url(world, "1")).status_code == 404


@pytest.mark.parametrize("method", METHOD_TITLES)
@pytest.mark.slow
def test_every_method_can_be_chosen_and_shown(world, method):
    seal_three(world)
    client = world.client("pilot")
    form = method_form(name=method, trials=2000, reference_lab=world.labs["Beta"].id)
    assert client.post(world.url("workbench:method", world.measurand.id), form).status_code == 302
    client.post(world.url("workbench:evaluate"))
    run_queued_jobs()
    for url in [world.url("workbench:index"), point_url(world, "5"), point_url(world, "10")]:
        assert not re.search(r">\s*(None|nan|False)\s*</(td|span)", text_of(client, url))
    assert METHOD_TITLES[method] in text_of(client, world.url("workbench:index"))


def test_tiny_differences_are_shown_in_a_smaller_unit(world):
    world.measurand.unit = "kg"
    world.measurand.save()
    world.seal("Alpha", {"1": ("1.00000031001", "0.000000020")})
    world.seal("Beta", {"1": ("1.00000033001", "0.000000020")})
    evaluated(world)
    client = world.client("pilot")
    pages = [text_of(client, url) for url in (world.url("workbench:index"), point_url(world, "1"))]
    verdicts, point = (" ".join(strip_tags(page.replace("</t", " </t")).split()) for page in pages)
    assert "1.000000320 14 " in verdicts
    assert "U / µg" in verdicts
    assert "1.000000320, U = 14 µg, u = 7.1 µg" in point
    assert "Alpha 1.00000031001 20 10 50.0 1.00 −10 14 −0.71" in point


def test_a_tiny_step_of_the_artefact_is_shown_in_that_unit_too(world):
    world.measurand.unit = "kg"
    world.measurand.save()
    world.labs["Alpha"].is_pilot = True
    world.labs["Alpha"].save()
    for micrograms in (310, 311, 310, 360, 361, 360):
        run = {"1": (f"1.000000{micrograms}", "0.000000020")}
        world.seal("Alpha", run, visit=world.add_visit("Alpha"))
    world.seal("Beta", {"1": ("1.000000330", "0.000000020")})
    evaluated(world)
    page = text_of(world.client("pilot"), world.url("workbench:stability"))
    assert "Step of 50\xa0µg after run" in page


def test_a_refused_form_keeps_what_was_typed(world):
    seal_three(world)
    client, url = (
        world.client("pilot"),
        world.url("workbench:transfer-standard", world.measurand.id),
    )
    form = {"source": "stated", "placement": "labs", "percent": "True", "u_ts-1": "1"}
    page = client.post(url, form | {"u_ts-5": "a lot"}).content.decode()
    assert "Point 5: “a lot” is not a number" in page
    assert 'value="a lot"' in page
    assert not Decision.objects.exists()
    client.post(url, form)
    assert at(world, "1")[0].u_ts == pytest.approx(0.102, abs=1e-4)


def test_values_stay_with_their_points_when_the_protocol_changes_under_an_open_form(world):
    client = world.client("pilot")
    url = world.url("workbench:transfer-standard", world.measurand.id)
    first, second, _ = (cells[0].name for _, cells in client.get(url).context["form"].rows())
    world.points["1"].delete()
    form = {"source": "stated", "placement": "labs", "percent": "True", second: "0.5"}
    page = client.post(url, form | {first: "0.1"}).content.decode()
    assert "Point 1 is no longer in the protocol. You entered “0.1”." in page
    assert not Decision.objects.exists()
    client.post(url, form)
    assert Decision.objects.get().terms["values"] == {"5": "0.5"}


def test_an_analyst_sees_codes_only_in_their_own_order(world):
    seal_three(world)
    pilot, labs, measurand = world.access("pilot"), world.labs, world.measurand.id
    said = {"reason": "Gamma Laboratory had a leak", "internal_reason": "Heard on the telephone"}
    services.exclude_results(pilot, lab_id=labs["Gamma"].id, **said)
    services.add_alternative(pilot, name="Without Beta", without_id=labs["Beta"].id, reason="Beta")
    pieces = [{"formula": "0.777", "unit": "percent"}]
    services.state_claim(pilot, measurand_id=measurand, lab_id=labs["Beta"].id, pieces=pieces)
    services.link_to_published(
        pilot,
        measurand_id=measurand,
        parent="K1",
        references="point,value,U\n1,11.0,0.1",
        results="lab,point,value,U\nAlpha,1,11.4444,0.0020",
        elsewhere="own",
    )
    services.check_dependence(pilot, evaluation_id=evaluated(world).id)
    run_queued_jobs()
    world.seal("Beta", {"1": ("10.25", "0.2")})
    plot = world.url("workbench:plot", measurand, "results", 0)
    urls = [*(world.url(f"workbench:{name}") for name in PAGES), point_url(world, "1"), plot]
    secrets = ["Alpha", "Beta", "Gamma", "telephone", "11.4444"]

    def seen_by(role):
        return re.sub("<[^>]*>", "", "".join(text_of(world.client(role), url) for url in urls))

    named, coded = seen_by("pilot"), seen_by("analyst")
    assert [secret for secret in secrets if secret in named] == secrets
    assert [secret for secret in secrets if secret in coded] == []
    analyst, codes = world.client("analyst"), sorted(lab.code for lab in labs.values())
    assert codes != [lab.code for lab in labs.values()]
    for url in (point_url(world, "1"), plot, world.url("workbench:exclude")):
        assert list(dict.fromkeys(re.findall(r">(L\d{3})<", text_of(analyst, url)))) == codes
    for url in (
        world.url("workbench:claims"),
        world.url("workbench:planning"),
        world.url("workbench:link-published", measurand),
        world.url("workbench:plot", measurand, "link", 0),
    ):
        assert (analyst.get(url).status_code, bool(text_of(world.client("pilot"), url))) == (
            404,
            True,
        )
    for role in ("Alpha", "reviewer", "outsider"):
        assert {world.client(role).get(url).status_code for url in urls} == {404}


def test_users_text_stays_text(db):
    world = World(labs=("<b>A</b>", "B & C"))
    for lab in world.labs:
        world.seal(lab, {"1": ("1.0", "0.2")})
    evaluated(world)
    for url in (world.url("workbench:index"), point_url(world, "1")):
        page = text_of(world.client("pilot"), url)
        assert "<b>A</b>" not in page
        assert "&lt;b&gt;A&lt;/b&gt;" in page


def test_queries_do_not_grow_with_labs_or_points(db):
    counts = []
    for size in (2, 17):
        world = World(labs=[f"Lab {n}" for n in range(size)], points=list(map(str, range(size))))
        for n, lab in enumerate(world.labs):
            world.seal(lab, dict.fromkeys(world.points, (f"1.{n:02}", "0.2")))
        evaluated(world)
        client = world.client("pilot")
        with CaptureQueriesContext(connection) as queries:
            for url in [world.url(f"workbench:{name}") for name in [*PAGES, "claims"]]:
                text_of(client, url)
            page = text_of(client, point_url(world, "1"))
        counts.append(len(queries))
        assert ("Against" in page) == (size > 15)
    assert counts[0] == counts[1]


def test_planning_works_for_a_pilot_whose_lab_has_not_reported(world):
    world.add_person("blind", Role.PILOT, "Alpha")
    for lab, formula, unit in [("Alpha", "0.2", "percent"), ("Beta", "0.01", "point")]:
        CapabilityClaim.objects.create(
            participation=world.labs[lab], position=0, low="1", high="9", formula=formula, unit=unit
        )
    asked = {"measurand_id": world.measurand.id, "unit": "percent", "ratio_limit": 2, "u_ts": "0.3"}
    response = world.client("blind").get(world.url("workbench:planning"), asked)
    found = [row["point"] for row in response.context["rows"]]
    assert [point.inconclusive for point in found] == [("Alpha",), ("Alpha", "Beta"), ()]
    assert (found[0].worst_ratio, found[0].largest_u_ts) == pytest.approx((3, 0.2))
    response = world.client("blind").get(world.url("workbench:planning"), asked | {"u_ts": "1/0"})
    assert response.context["form"].errors["u_ts"]


def test_an_evaluation_that_ends_while_the_page_is_made_is_not_missed(world, monkeypatch):
    seal_three(world)
    evaluated(world)
    world.seal("Beta", {"1": ("10.25", "0.2")})
    services.start_evaluation(world.access("pilot"))
    monkeypatch.setattr(
        "analysis.workbench.views.results.grid_rows", lambda *_: run_queued_jobs() or ""
    )
    assert "<progress" in text_of(world.client("pilot"), world.url("workbench:index"))

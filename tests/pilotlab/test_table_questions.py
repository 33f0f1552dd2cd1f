"""The reader's questions can be answered on the command line, on pages and in the API."""

import json
import re
import shlex

import pytest
from pytest import approx  # noqa: PT013

from analysis.models import Decision
from comparisons.submissions.models import Result
from pilotlab.cli import main
from tests.analysis.bench import seal_three
from tests.comparisons.tables.test_understanding import ANALYTES, WITH_D
from tests.pilotlab.api.caller import caller, upload

# Synthetic. χ² = (0.1667² + 0.0667² + 0.2333²) / 0.1² = 8.67
PLAIN = "\nA,10.00,0.20\nB,10.10,0.20\nC,10.40,0.20"
REFERENCES = "point,value,U (Zq)\n1,11.0,0.1"
RESULTS = "lab,point,value,U\nAlpha.,1,11.1,0.2"


@pytest.fixture
def evaluate(tmp_path, capsys):
    def evaluate(table, *options):
        (tmp_path / "results.csv").write_text(table, encoding="utf-8")
        status = main(["evaluate", str(tmp_path / "results.csv"), "--json", *options])
        out, err = capsys.readouterr()
        return status, json.loads(out)["points"] if out else err

    return evaluate


@pytest.mark.parametrize("table", ["lab,value,±U" + PLAIN, "Lab i,xi,ui,Di,Ui" + WITH_D])
def test_tables_that_need_no_question(evaluate, table):
    assert [point["chi2"] for point in evaluate(table)[1]] == approx([26 / 3])


def test_analytes_are_measurands(evaluate):
    _, points = evaluate(ANALYTES.replace("Stoff", "analyte"))
    assert [point["reference"]["value"] for point in points] == approx([2.03, 0.51])


@pytest.mark.parametrize(
    ("table", "answer", "references"),
    [
        (ANALYTES, "measurand", [2.03, 0.51]),
        ("lab,value,U (Zq)" + PLAIN, "expanded", [30.5 / 3]),
        ("lab,x,u,Foo,u" + WITH_D, "evaluation", [30.5 / 3]),
        (f"lab,value,U{PLAIN}\nx (ref),10.17,0.12", "reference", [30.5 / 3]),
        ("lab,repeat,value,u\nN lab,1,1,1\nN lab.,2,2,1\nB,1,3,1", "yes", [2.25]),
        ("lab;value;u\nA;1.001;1\nB;1.000,5;1", "thousands", [1000.75]),
        ("lab,value,u\nA,179.8,1\nB,-179.9,1", "no", [-0.05]),
    ],
)
def test_the_printed_option_settles_a_question(evaluate, table, answer, references):
    status, message = evaluate(table)
    assert status == 2
    option = re.search(rf"--answer .*={answer}'?", message)[0]
    _, points = evaluate(table, *shlex.split(option))
    assert [point["reference"]["value"] for point in points] == approx(references)


def test_an_import_asks_on_its_page(world):
    client = world.client("pilot")
    table = "lab,Zq,run,value,u\nAlpha,1,1,1.00,0.10\nAlpha,5,2,5.00,0.10\nBeta.,1,1,1.10,0.10\n"
    table += "Beta.,5,2,5.10,0.10\nCRV,1,1,1.050,0.071\nCRV,5,2,5.050,0.071"
    url = client.post(world.url("submissions:import"), {"do": "paste", "text": table}).url
    answers = {"column:point": "B", "same-lab:Beta.": "yes", "reference:CRV": "reference"}
    for _ in answers:
        asked = {each.key: each for each in client.get(url).context["asking"].questions}
        client.post(url, {"do": "answer"} | {f"answer-{key}": answers[key] for key in asked})
    client.post(url, {"do": "confirm", "fingerprint": client.get(url).context["plan"].fingerprint})
    assert {(str(r.submission.visit.participation), r.value) for r in Result.objects.all()} == {
        ("Alpha", "1.00"),
        ("Alpha", "5.00"),
        ("Beta", "1.10"),
        ("Beta", "5.10"),
    }


def linked(world):
    (point,) = Decision.objects.get().terms["points"].values()
    return point["reference"]["uncertainty"]["k"], [row["lab"] for row in point["results"]]


def test_a_link_asks_in_the_api(world):
    seal_three(world)
    pilot, answers = caller(world, "pilot"), {}
    body = {"kind": "published-link", "parent": "K1", "measurand_id": world.measurand.id}
    body |= {"references": upload(REFERENCES), "results": upload(RESULTS), "answers": answers}
    questions = pilot.refused("POST", "decisions/", **body)["questions"]
    for question, answer in zip(questions, ("standard", "yes"), strict=True):
        answers[question["key"]] = answer
    pilot("POST", "decisions/", **body)
    assert linked(world) == (None, [str(world.labs["Alpha"].id)])


def test_the_pilots_rows_on_different_dates_are_its_runs(evaluate):
    table = "lab,date,value,u\nP,2020-06-01,12,1\nP,2020-01-01,10,1\nA,2020-03-01,11,1"
    for run, reference in [("1", 10.5), ("last", 11.5)]:
        _, (point,) = evaluate(table, "--pilot", "p", "--pilot-run", run)
        assert point["reference"]["value"] == approx(reference)
    status, message = evaluate(table + "\nA,2020-04-01,11,1", "--pilot", "P")
    assert (status, "already has the result of A" in message) == (2, True)

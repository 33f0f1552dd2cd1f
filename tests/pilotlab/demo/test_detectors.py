"""The star of the demo: its numbers, its report, and who sees which artefact."""

import io
import re
from datetime import date
from statistics import fmean

import openpyxl
import pytest
from django.urls import reverse
from pypdf import PdfReader

from analysis.selectors import changes_since, latest_evaluation
from comparisons.circulation.services.events import log_event
from comparisons.errors import Refused
from comparisons.phrases import stretches
from comparisons.protocol.corrections import read_constants
from comparisons.protocol.services import save_artefact, save_measurand
from comparisons.protocol.services.measurands import add_to_own_artefacts, save_on_all_artefacts
from comparisons.submissions.models import Result
from pilotlab.demo import detectors, synthetic
from reports.content.edition import edition_of
from reports.gathering import gather
from reports.models import ReportVersion
from reports.renderers.files import report_pdf
from reports.renderers.workbook import render_workbook
from reports.verification import verify
from tests.world import client_of

pytestmark = [pytest.mark.django_db, pytest.mark.slow]


def reported(lab, artefact):
    rows = Result.objects.filter(
        point_text="400",
        submission__measurand__artefact__name=artefact,
        submission__visit__participation__laboratory__acronym=lab,
    )
    return fmean(float(row.value) for row in rows)


def test_three_labs_with_three_detectors_at_fifty_wavelengths():
    example = detectors.load(range(400, 900, 10), each=3)
    gathered = gather(ReportVersion(comparison=example.comparison), all_pairs=True)
    (view,) = gathered.edition.views
    assert (len(view.places), len(view.labs)) == (50, 4)
    kept = ("Gamma PD1", "Gamma PD3")
    by_hand = fmean(reported("Gamma", name) / reported("Alpha", name) - 1 for name in kept)
    gamma = view.places[0][1].lab(str(example.labs["Gamma"].id))
    assert (float(gamma.value), gamma.u_lab) == pytest.approx((by_hand, 0.0015))

    pages = PdfReader(io.BytesIO(report_pdf(gathered.edition))).pages
    assert len(pages) <= 20
    text = " ".join(" ".join(p.extract_text() for p in pages).split())
    assert "Its responsivity fell" in text
    assert "result is its mean relative difference from the pilot." in text
    assert set(re.findall(r"(\w+ PD\d) \(dropped\)", text)) == {"Gamma PD2"}
    book = openpyxl.load_workbook(io.BytesIO(render_workbook(gathered.edition)))
    assert (book["1 Reported"].max_row, book["1 Artefacts"].max_row) == (3 + 27 * 50, 3 + 9 * 50)

    codes = {str(lab.id): lab.code for lab in example.labs.values()}
    coded = edition_of(gathered.report, codes)
    (scenario,) = coded.scenarios
    assert "PD" not in scenario.snapshot.to_json() + scenario.outcome.to_json()
    assert "PD" not in repr(coded.facts)
    assert "Its responsivity fell" in scenario.outcome.to_json()
    checked = verify(scenario.snapshot, scenario.outcome, coded.withheld[0])
    assert (checked.differences, checked.points) == ([], 50)


def test_a_lab_sees_its_own_artefacts_and_an_analyst_none():
    example = detectors.load([400, 500])
    key, measurands = example.comparison.id, synthetic.measurands(example)
    own, other = measurands["Delta PD1"].artefact, measurands["Beta PD1"].artefact
    log_event(
        example.pilot, kind="repair", started_on=date(2025, 3, 3), artefact_id=other.id,
        description="Beta PD1 was cleaned.",
    )  # fmt: skip
    version = example.comparison.protocol_versions.get()
    pages = [
        *(reverse(name, args=[key]) for name in ("comparisons:index", "protocol:index")),
        *(reverse(f"circulation:{name}", args=[key]) for name in ("index", "events")),
        reverse("protocol:version", args=[key, version.id]),
        reverse("circulation:old-plan", args=[key, example.comparison.plan_versions.last().id]),
        reverse("circulation:label", args=[key, other.loops.get().id]),
        reverse("roster:lab", args=[key, other.owner_id]),
        reverse("submissions:index", args=[key]),
    ]

    def read(who, urls):
        client = client_of(example.access(who).user)
        return "".join(client.get(url).content.decode() for url in urls)

    seen = read("Delta", pages)
    assert own.name in seen
    assert other.name not in seen
    assert other.name in read("Alpha", pages)

    (series,) = latest_evaluation(example.comparison).snapshot.series
    names = ("index", "stability", "decisions", "scenarios", "drop", "exclude")
    bench = [reverse(f"workbench:{name}", args=[key]) for name in names]
    bench.append(reverse("workbench:point", args=[key, series.key, series.points[0].key]))
    assert " PD" not in read("analyst", bench)
    assert "Dropped: Its responsivity fell" in read("pilot", bench)

    save_artefact(example.pilot, artefact_id=own.id, name="Delta 17")
    assert changes_since(latest_evaluation(example.comparison))


def test_a_measurand_is_changed_and_added_on_all_artefacts():
    example = detectors.load([400])
    first, second, *_ = measurands = list(synthetic.measurands(example).values())
    save_measurand(example.pilot, measurand_id=second.id, constants=read_constants("a = 2"))
    changes = {"constants": read_constants("a = 1"), "correction": "a / 1000"}
    save_on_all_artefacts(example.pilot, measurand_id=first.id, **changes)
    add_to_own_artefacts(example.pilot, name="Reflectance")
    example.evaluate()
    (series,) = latest_evaluation(example.comparison).snapshot.series
    constants = {each.artefact: each.value for each in series.points[0].constants}
    assert constants == {m.artefact.name: "2" if m == second else "1" for m in measurands}
    assert len(series.formulas) == len(measurands)
    assert all(each.artefact.measurands.count() == 2 for each in measurands)


def test_the_pilot_lab_cannot_own_an_artefact():
    example = detectors.load([400])
    with pytest.raises(Refused, match="Alpha is a pilot lab"):
        save_artefact(example.pilot, name="PD9", owner_id=example.labs["Alpha"].id)


def test_points_in_a_row_are_named_by_their_ends():
    chosen = [(str(n), n not in (4, 7)) for n in range(1, 9)]
    assert stretches(chosen) == ["1 to 3", "5", "6", "8"]

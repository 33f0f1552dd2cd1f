"""The made-up examples, against the derivations of their journeys."""

from decimal import Decimal

import pytest

from analysis.selectors import latest_evaluation, outcome_of
from comparisons.jobs import run_queued_jobs
from comparisons.models import Job
from comparisons.pages.agenda import agenda_of
from pilotlab.demo import bilateral, mass, mishaps, under_way
from reports.checks import holds_on
from reports.selectors import releases_of
from reports.services.versions import planned_version
from tests.journeys.examples.mass import expected_fit
from tests.journeys.examples.mishaps import expected
from tests.pilotlab.demo.test_linked import results_of
from tests.world import client_of

pytestmark = pytest.mark.django_db


@pytest.mark.slow
def test_the_mishaps_are_ready_for_draft_a():
    example = mishaps.load()
    assert example.comparison.provenance.startswith("Synthetic")
    assert not holds_on(planned_version(example.pilot, "draft-a"))
    for series, artefact in enumerate([mishaps.PITOT, mishaps.THERMAL]):
        points, labs = results_of(example, series)
        assert list(points) == mishaps.POINTS
        for point, outcome in points.items():
            y, U, scores = expected(artefact, point, [mishaps.BIASED])
            assert (float(outcome.reference.value), outcome.reference.U) == pytest.approx((y, U))
            found = {lab: row.En for (lab, at), row in labs.items() if at == point and row.verdict}
            assert found == pytest.approx(scores)


@pytest.mark.slow
def test_the_masses_go_to_the_reviewer_once_a_worker_has_made_their_files():
    example = mass.load()
    follow_up = bilateral.load()
    assert not example.comparison.report_versions.exists()
    lines, _ = expected_fit()
    outcome = outcome_of(latest_evaluation(example.comparison))
    for series, (y, u, slope) in zip(outcome.series, lines.values(), strict=True):
        (point,) = series.points
        excess = (point.reference.value - Decimal(1)).scaleb(9)
        found = float(excess), 1e9 * point.reference.u, 1e9 * point.drift.slope_per_day
        assert found == pytest.approx((y, u, slope))
    assert results_of(follow_up)[0][""].link

    run_queued_jobs()
    assert not Job.objects.exclude(state=Job.State.DONE).exists()
    draft_b = releases_of(example.comparison)[0]
    page = client_of(example.access("reviewer").user).get("/", follow=True).text
    assert "Draft B" in page
    assert str(draft_b.id) in page


def test_every_role_has_something_to_do_in_mid_circulation():
    example = under_way.load()
    steps = {
        "pilot": "Answer the incident at Epsilon",
        "coordinator": "Invite Eta",
        "analyst": "Evaluate",
        "Alpha": "Add your uncertainty budget",
        "Beta": "Add your uncertainty budget",
        "Gamma": "Check your results",
        "Delta": "Report your results",
        "Epsilon": "Do not measure",
        "Zeta": "Register",
    }
    for who, step in steps.items():
        items = agenda_of([example.access(who)])[example.comparison.id]
        assert any(item.text.startswith(step) for item in items), who
        assert not any(item.is_overdue for item in items), who

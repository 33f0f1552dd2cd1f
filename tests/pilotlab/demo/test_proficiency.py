"""The synthetic proficiency test, against a derivation that does not use the engine."""

import pytest

from analysis.selectors import latest_evaluation, outcome_of
from comparisons.submissions.models import Submission
from pilotlab.demo import proficiency
from tests.journeys.examples.proficiency_by_hand import expected

pytestmark = pytest.mark.django_db


def test_the_example_is_evaluated_as_by_hand():
    example = proficiency.load()
    assert example.comparison.provenance.startswith("Synthetic")
    evaluation = latest_evaluation(example.comparison)
    snapshot, excluded = evaluation.snapshot, []
    for series, outcome in zip(snapshot.series, outcome_of(evaluation).series, strict=True):
        for n, point in enumerate(outcome.points):
            by_hand = expected(series.artefact, n)
            scores = {snapshot.labels[row.lab]: row.En for row in point.labs if row.En is not None}
            assert float(point.reference.value) == pytest.approx(by_hand.value)
            assert scores == pytest.approx(by_hand.scores)
            excluded += [(lab, proficiency.POINTS[n]) for lab in by_hand.excluded]
    assert excluded == [("Beta", "3"), ("Gamma", "20"), ("Gamma", "30")]

    forms = Submission.objects.all()
    assert [str(form.visit.participation) for form in forms if form.is_late] == ["Gamma"]
    assert not any(form.warnings for form in forms)

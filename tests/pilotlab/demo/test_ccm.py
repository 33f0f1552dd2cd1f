"""The demo, loaded as users load data, against the published CCM.FF-K3.2011."""

import pytest
from django.contrib.auth import get_user
from django.urls import reverse

from analysis.selectors import latest_evaluation, outcome_of
from comparisons.roster.models import Role
from comparisons.submissions.models import Result
from comparisons.submissions.selectors import current_submissions
from pilotlab.demo import ccm
from pilotlab.demo.accounts import demo_accounts, demo_link, role_account
from tests.analysis.published import CCM, rows
from tests.world import make_user

pytestmark = pytest.mark.django_db


def test_all_reference_values_and_scores_agree_with_the_publication(shared):
    comparison = ccm.load().comparison
    evaluation = latest_evaluation(comparison)
    keys = {name: key for key, name in ccm.ARTEFACTS.items()}
    points = {
        (keys[series.artefact], point.coordinates[0].value): answer
        for series, answers in zip(
            evaluation.snapshot.series, outcome_of(evaluation).series, strict=True
        )
        if series.artefact in keys
        for point, answer in zip(series.points, answers.points, strict=True)
        if point.coordinates
    }
    labs = {lab.label: lab.key for lab in evaluation.snapshot.labs}

    references = [row for row in rows(shared, CCM, "published_reference") if row["point"]]
    assert len(references) == len(points) == 18
    for row in references:
        reference = points[row["artefact"], row["point"]].reference
        assert float(reference.value) == pytest.approx(float(row["value"]), abs=0.0001), row
        assert pytest.approx(float(row["U"]), abs=0.0001) == reference.U, row

    scores = [row for row in rows(shared, CCM, "published_doe") if row["point"]]
    assert len(scores) == sum(len(point.labs) for point in points.values()) == 148
    for row in scores:
        lab = points[row["artefact"], row["point"]].lab(labs[row["lab"]])
        assert abs(lab.En) == pytest.approx(float(row["En"]), abs=0.02), row
        assert lab.included == (row["lab"] != "E+E")

    stray = Result.objects.get(point=None)
    assert (str(stray.submission.visit.participation), stray.point_text) == ("INRIM", "32")
    assert not current_submissions(comparison).filter(is_late=True)
    assert "Recomputed" in comparison.provenance
    assert set(comparison.memberships.values_list("role", flat=True)) == set(Role.values)
    assert not any(account.has_usable_password() for account in demo_accounts())


def test_only_the_printed_link_opens_the_demo_and_only_its_own_accounts(client):
    pilot, someone = role_account(Role.PILOT), make_user("Someone")
    roles = reverse("demo:roles")
    assert client.post(roles, {"account": pilot.id}).status_code == 404
    assert client.get(demo_link()[:-2] + "x/").status_code == 404
    assert "Continue as the pilot" in client.get(demo_link(), follow=True).text
    assert client.post(roles, {"account": someone.id}).status_code == 404
    assert not get_user(client).is_authenticated
    client.post(roles, {"account": pilot.id})
    assert get_user(client) == pilot

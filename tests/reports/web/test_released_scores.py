from decimal import Decimal

import pytest

from analysis.services import exclude_results
from reports.released_scores import released_scores
from reports.services import release_version
from tests.pilotlab.api.caller import caller
from tests.reports.web.steps import evaluate, prepare, release


@pytest.mark.slow
def test_scores_appear_with_the_release_and_change_only_with_an_amendment(key):
    delta = key.labs["Delta"].id

    def first():
        return released_scores(key.comparison, [delta])[0]

    release(key, "draft-a")
    release(key, "draft-b")
    assert released_scores(key.comparison) == []
    release(key, "final")
    assert len(released_scores(key.comparison)) == 8
    assert (first().participation_id, first().measurand_id) == (delta, key.measurand.id)
    assert (first().symbol, first().verdict, first().sigma_pt) == ("En", "pass", None)
    assert first().assigned_value == pytest.approx(Decimal("1.003"))
    assert first().score == pytest.approx(0.003 / (0.01 * 0.75**0.5))
    exclude_results(key.access("pilot"), lab_id=delta, reason="A blunder.")
    evaluate(key)
    amended = prepare(key, "final", "A result was left out.")
    assert first().assigned_value == pytest.approx(Decimal("1.003"))
    release_version(key.access("coordinator"), version_id=amended.id)
    assert first().assigned_value == pytest.approx(Decimal("1.002"))


def test_a_lab_sees_its_own_scores_after_the_release_and_no_others(coded):
    client, url = coded.client("Delta"), coded.url("reports:scores")
    api = caller(coded, "Delta")
    release(coded, "draft-a")
    assert "will appear here" in client.get(url).text
    assert api.all("scores/") == []
    release(coded, "final")
    first, second = api.all("scores/")
    assert {first["lab_id"], second["lab_id"]} == {str(coded.labs["Delta"].id)}
    assert (first["result"], first["score_name"], first["verdict"]) == ("1.0060", "en", "pass")
    assert first["score"] == pytest.approx(0.003 / (0.01 * 0.75**0.5))
    page = client.get(url).text
    assert "En = 0.35" in page
    assert "1.0060" in page
    assert not [
        text for text in ("1.0010", "1.0020", "Beta", coded.labs["Beta"].code) if text in page
    ]
    assert caller(coded, "coordinator").all("scores/") == []

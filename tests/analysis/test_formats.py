from decimal import Decimal

import pytest

from analysis.evaluate import evaluate
from analysis.formats.codes import relabelled
from analysis.formats.differences import differences
from analysis.formats.outcome import Outcome
from analysis.formats.snapshot import Snapshot
from comparisons.errors import Refused

# As format 1 stores it. Later versions must go on reading this.
STORED = """{"format": 1, "software": "0.1.0", "labs": [
  {"key": "one", "label": "Alpha"}, {"key": "two", "label": "Beta"}, {"key": "three", "label": "Gamma"}],
 "series": [{"key": "s", "unscored": ["three"], "points": [{"key": "p", "label": "5 m/s", "results": [
  {"lab": "one", "value": "1.00", "uncertainty": {"value": "0.2", "k": "2"}},
  {"lab": "two", "value": "1.30", "uncertainty": {"value": "0.1"}},
  {"lab": "three", "value": "1.30", "uncertainty": {"value": "0.1"}}]}]}]}"""  # noqa: E501
SNAPSHOT = Snapshot.from_json(STORED)


def test_json_loses_nothing_and_the_hash_ignores_the_version():
    outcome = evaluate(SNAPSHOT)
    assert float(outcome.series[0].points[0].reference.value) == pytest.approx(1.2)
    assert Outcome.from_json(outcome.to_json()) == outcome
    assert Snapshot.from_json(SNAPSHOT.to_json()) == SNAPSHOT
    assert SNAPSHOT.but(software="9").digest() == SNAPSHOT.digest()
    assert Snapshot.from_json(STORED.replace('"1.00"', '"1.0"')).digest() != SNAPSHOT.digest()


@pytest.mark.parametrize(
    ("good", "bad"), [('"1.00"', '"NaN"'), ('"format": 1', '"format": 2'), ('b": "two', 'b": "x')]
)
def test_a_damaged_snapshot_is_refused(good, bad):
    with pytest.raises(Refused):
        Snapshot.from_json(STORED.replace(good, bad))


def test_codes_replace_names_and_their_order():
    codes = {"one": "L10", "two": "L9", "three": "L11"}
    snapshot, outcome = relabelled(SNAPSHOT, evaluate(SNAPSHOT), codes)
    text = snapshot.to_json() + outcome.to_json()
    assert not [name for name in (*codes, "Alpha", "Beta", "Gamma") if f'"{name}"' in text]
    point = outcome.series[0].points[0]
    assert [row.lab for row in point.labs] == ["L9", "L10", "L11"]
    assert (point.pairs[0].labs, point.pairs[0].d) == (("L9", "L10"), pytest.approx(0.3))


def test_differences_name_what_moved_and_ignore_rounding_noise():
    outcome = evaluate(SNAPSHOT)
    series = outcome.series[0]
    point = series.points[0]

    def moved(by):
        reference = point.reference.but(value=point.reference.value + Decimal(by))
        after = outcome.but(series=(series.but(points=(point.but(reference=reference),)),))
        return [(each.place, each.quantity) for each in differences(outcome, after, SNAPSHOT)]

    assert moved("1e-14") == []
    assert moved("1e-6") == [("5 m/s", "reference / value")]

from collections import Counter

import pytest

from tests.analysis.engine import examples, peers, published, star
from tests.analysis.engine.agreement import surprises
from tests.analysis.engine.cases import codes, run


@pytest.mark.parametrize("name", peers.DATASETS)
@pytest.mark.slow
def test_every_method_agrees_with_other_programs(shared, name):
    figures = list(peers.dataset_figures(shared, name))
    assert len({figure.topic for figure in figures}) >= 11
    assert surprises(figures) == []


@pytest.mark.parametrize(
    "source",
    [
        peers.subset_figures,
        peers.loop_figures,
        star.star_figures,
        published.apmp_figures,
        published.cobalt_figures,
        published.mean_figures,
        published.lead_figures,
        published.kilogram_figures,
        examples.drift_figures,
        examples.own_item_figures,
        examples.joined_loop_figures,
    ],
)
def test_agrees_with(shared, source):
    figures = list(source(shared))
    assert figures
    assert surprises(figures) == []


def test_the_ccm_comparison_and_its_wheel_reproduce(shared):
    figures = list(published.ccm_figures(shared))
    counts = Counter(figure.quantity for figure in figures)
    assert (counts["y"], counts["En"]) == (18 + 1, 148 + 5)
    assert surprises(figures) == []


def test_a_lab_that_claims_less_than_its_source_is_pointed_out(shared):
    point = published.ccm_point(shared, {"artefact": "ultrasonic", "point": "0.5"})
    (note,) = [note for note in run(point).notes if note.code == "below-source"]
    assert [point.results[index].lab for index in note.results] == ["E+E"]


def test_link_labs_that_disagree_get_a_warning_and_still_link(shared):
    point = published.apmp_point(shared, {"artefact": "ultrasonic", "point": "20"})
    evaluation = run(point, u_ts_in="reference")
    assert codes(evaluation) == ["link-inconsistent"]
    assert len(evaluation.link.members) == 3

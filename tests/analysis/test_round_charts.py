from dataclasses import replace
from itertools import pairwise

import pytest
from scipy.stats import gaussian_kde

from analysis.display import round_charts
from analysis.display.round_charts import Spread, histogram_panel, own_charts, sample_charts
from analysis.display.rounds import are_a_pair, measurands_in
from analysis.display.series import views_of
from analysis.evaluate import evaluate
from analysis.figures.chart import Columns, Line, Markers, Tags
from analysis.figures.layout import lay_out
from analysis.formats.method import Method
from analysis.formats.snapshot import Coordinate, Lab, Point, Result, Series, Snapshot
from tests.reports.documents.rounds import synthetic_round

STATED = {"value": "10", "uncertainty": {"value": "0.1"}}


def measurands(snapshot):
    return measurands_in(views_of(snapshot, evaluate(snapshot)))


def small(*columns, coordinate="Sample", **method):
    """By default y = 10 and σ_pt = 1."""
    points = [
        Point(
            key=name,
            label=name,
            coordinates=[Coordinate(name=coordinate, value=name)],
            results=[Result(lab=f"L{n}", value=str(x)) for n, x in enumerate(values)],
            assigned=STATED,
        )
        for name, values in zip("AB", columns, strict=False)
    ]
    method = Method(**{"name": "assigned", "verdict_by": "z", "sigma_pt": "1"} | method)
    labs = [Lab(key=f"L{n}", label=f"L{n}") for n in range(len(columns[0]))]
    (found,) = measurands(
        Snapshot(labs=labs, series=[Series(key="s", points=points, method=method)])
    )
    return found.samples


def layers(panel, kind):
    return [layer for layer in panel.layers if isinstance(layer, kind)]


def test_results_and_scores_stand_in_order_between_their_limits():
    (chart,) = sample_charts(small([12.5, 9, 10.2, 6.5, 10]))
    results, scores, _ = chart.panels
    assert results.x.categories == scores.x.categories == ("L3", "L1", "L4", "L2", "L0")
    origin = float(results.y.origin)
    levels = [origin + y for line in layers(results, Line) for y in line.y]
    assert levels == pytest.approx([10, 8, 12, 7, 13])
    assert [origin + y for y in layers(results, Markers)[0].y] == pytest.approx(
        [6.5, 9, 10, 10.2, 12.5]
    )
    bars = {each.label: each.y for each in layers(scores, Columns)}
    assert bars == {"Pass": pytest.approx((-1, 0, 0.2)), "Warning": (2.5,), "Fail": (-3.5,)}


def test_a_blunder_is_marked_at_the_edge_and_does_not_squeeze_the_others():
    (chart,) = sample_charts(small([9, 9.5, 10, 10.5, 11, 10_000]))
    for panel in chart.panels:
        drawn = [n for layer in panel.layers for n in (*layer.x, *getattr(layer, "y", ()))]
        assert max(drawn) < 20
        assert "Beyond the scale" in [layer.label for layer in panel.layers]


def test_the_density_is_that_of_scipy_and_the_bins_count_every_result():
    values = [8.1, 9.0, 9.4, 9.9, 10.0, 10.3, 10.4, 11.2, 12.6]
    (sample,) = small(values)
    panel = histogram_panel(Spread.of(sample))
    (bins,), curve = layers(panel, Columns), layers(panel, Line)[0]
    assert sum(bins.y) == len(values)
    peer = gaussian_kde(values, bw_method=lambda kde: 0.75 / kde.dataset.std(ddof=1))
    width = min(b - a for a, b in pairwise(bins.x))
    at = [x + float(panel.x.origin) for x in curve.x]
    assert curve.y == pytest.approx(peer(at) * len(values) * width)


@pytest.mark.parametrize("values", [[10], [10, 10, 10], [0, 0, 0, 0, 0, 1]])
@pytest.mark.parametrize("method", [{}, {"name": "algorithm-a", "sigma_pt": "robust"}])
def test_equal_results_can_be_drawn(values, method):
    samples = small(values, values, **method)
    for chart in (*sample_charts(samples), *own_charts([(samples[0], "L0")])):
        assert lay_out(chart).shapes


def test_the_youden_plot_pairs_each_labs_results_and_names_those_that_do_not_pass():
    (chart,) = round_charts.youden_charts(small([9, 10, 13.5], [9.5, 10.5, 12.5]))
    (panel,) = chart.panels
    (dots,), (tags,) = layers(panel, Markers), layers(panel, Tags)
    assert [x + float(panel.x.origin) for x in dots.x] == pytest.approx([9, 10, 13.5])
    assert [y + float(panel.y.origin) for y in dots.y] == pytest.approx([9.5, 10.5, 12.5])
    assert tags.texts == ("L2",)


def test_two_analytes_never_share_a_panel():
    samples = small([9, 10], [9, 11], coordinate="Analyte")
    assert not are_a_pair(samples)
    assert [panel.title[0] for panel in sample_charts(samples)[0].panels] == [*"AABBAB"]
    sheets = [sheet for each in measurands(synthetic_round(8, 2)) for sheet in each.sheets()]
    assert [[sample.title for sample in sheet] for sheet in sheets] == [
        ["Cadmium, Sample A", "Cadmium, Sample B"],
        ["Lead, Sample A", "Lead, Sample B"],
    ]


def test_a_labs_mark_stands_at_its_result():
    (sample,) = small([9, 10, 11.5])
    (panel,) = own_charts([(sample, "L2")])[0].panels
    mark = replace(panel.layers[-1], y=())
    assert (mark.label, mark.x[0] + float(panel.x.origin)) == ("Your result", 11.5)


def test_a_thousand_labs_fit_a_page_in_type_that_can_be_read():
    values = [round(10 + (n * 7919 % 1000 - 500) / 150, 2) for n in range(1000)]
    scene = lay_out(sample_charts(small(values, values[::-1]))[0])
    assert scene.height < 638  # 225 mm
    assert len(scene.labels) < 130
    assert min(label.size for label in scene.labels) >= 6

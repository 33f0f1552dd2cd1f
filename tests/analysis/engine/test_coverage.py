import pytest

from benchmarks.coverage import LABS, coverage

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("labs", LABS)
@pytest.mark.parametrize("row", ["`weighted-mean`", "`cutoff`", "`gls`, with drift"])
def test_two_standard_uncertainties_cover_as_a_gaussian_does(row, labs):
    # Three standard errors, were the results of one comparison to be covered all or none.
    assert coverage(row, "Honest", labs, count=400) == pytest.approx(0.9545, abs=0.031)

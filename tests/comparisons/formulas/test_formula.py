import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comparisons.formulas import FUNCTIONS, FormulaError, is_name, parse, with_decimal_points


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.005 + 0.0035*v", 0.012),
        ("0.297 + 0.27/(v^2 - 0.77*v)", 0.297 + 0.27 / 2.46),
        ("0.42 + 0.0039*exp(1.22/v)", 0.42 + 0.0039 * math.exp(0.61)),
        ("-v^2", -4),
        ("v^3^2", 512),
        ("v^-1", 0.5),
        ("v**3", 8),
        ("8/v/2", 2),
        ("8/v*2", 8),
        ("1 - v - 3", -4),
        ("3 × v² − 1e−1", 11.9),
        ("SQRT(8*v)", 4),
        ("hypot(1, v, v)", 3),
        ("cos(radians(30*v))", 0.5),
        ("max(v,1) + min(v, 1) + mean(v, 4)", 6),
        ("pi*v", math.tau),
        ("Q[3, 2*v]", 5),
        ("2*Q[Q[1, v], (v)] - 1", 5),
        ("0^0", 1),
    ],
)
def test_floats_decimals_and_arrays_agree_with_the_value_by_hand(text, expected):
    formula = parse(text)
    assert formula.evaluate({"v": 2}) == pytest.approx(expected, rel=1e-14)
    assert float(formula.exact({"v": "2"})) == pytest.approx(expected, rel=1e-14)
    assert formula.over({"v": [2, 2]}) == pytest.approx([expected] * 2, rel=1e-14)


def test_decimals_keep_every_digit():
    values = {"a": "429228004229873.0412", "b": Decimal("429228004229873.0012")}
    assert str(parse("a - b").exact(values)) == "0.0400"


def test_names_come_in_order_of_use_and_may_be_python_keywords():
    assert parse("lambda / sqrt(2*dp/ρ) * pi * dp").names == ("lambda", "dp", "ρ")
    assert [is_name(n) for n in ("v_1", "1v", "pi", "sqrt", "a b")] == [True] + [False] * 4


@pytest.mark.parametrize(
    ("text", "position", "words"),
    [
        ("", 0, "empty"),
        ("2 v", 3, "write *"),
        ("0,5*v", 2, "with a point"),
        ("max(0,5*v, 1)", 6, "with a point"),
        ("(v + 1", 1, "never closed"),
        ("v + 1)", 6, "never opened"),
        ("v +", 4, "missing at the end"),
        ("log(v)", 1, "ln or log10"),
        ("sqrt(v, 2)", 1, "one argument"),
        ("v*0.5 %", 7, "fraction"),
        ("v + w", 5, "Use v."),
        ("2*[v + 1]", 3, "only for Q"),
        ("Q[1, v)", 7, "Close “[” with “]”"),
        ("Q[1, v", 2, "never closed"),
        ("Q[v]", 1, "takes 2 to 20"),
        ("Q[0,5*v, 1]", 4, "decimals with a point"),
        ("v]", 2, "never opened"),
        ("v.real", 2, "no meaning"),
        ("open(v)", 1, "not a function"),
        ("1e99999999999999999999", 1, "too large"),
        ("(" * 99 + "v" + ")" * 99, 31, "Nested"),
        ("v+" * 300 + "v", 0, "at most 400"),
    ],
)
def test_a_slip_is_named_with_its_position(text, position, words):
    with pytest.raises(FormulaError) as caught:
        parse(text, names=["v"])
    assert caught.value.position == position
    assert words in str(caught.value)


@pytest.mark.parametrize("method", ["evaluate", "exact"])
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1/(v - 2)", "character 2: Division by zero"),
        ("1/(1/(v - 2))", "character 5: Division by zero"),
        ("sqrt(-v)", r"sqrt\(-2\) has no value"),
        ("ln(v - 2)", r"ln\(0\) has no value"),
        ("(-v)^0.5", "fractional power"),
        ("9^9^9^9", "too large"),
        ("v + w", "w has no value"),
        ("v + bad", "bad is not a finite number"),
    ],
)
def test_a_step_without_a_value_is_named(method, text, words):
    with pytest.raises(FormulaError, match=words):
        getattr(parse(text), method)({"v": 2, "bad": "nan"})


def test_arrays_have_nan_where_there_is_no_value():
    np.testing.assert_array_equal(parse("1/sqrt(v)").over({"v": [4, 0, -1]}), [0.5, np.nan, np.nan])


def calls():
    for name, function in FUNCTIONS.items():
        yield f"{name}({', '.join(['v', '2000*v', 'v^2'][: function.fewest])})"


@pytest.mark.parametrize("text", [*calls(), "max(v, v^2)", "v^v", "(-v)^2", "(1 - v)/(v*v + 1)"])
def test_derivatives_agree_with_central_differences(text):
    formula = parse(text)
    below, above = formula.over({"v": [0.4 - 1e-6, 0.4 + 1e-6]})
    assert formula.derivative("v", {"v": 0.4}) == pytest.approx((above - below) / 2e-6, rel=1e-7)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.sampled_from([*"v019.e+-*/^(), ²", "sqrt(", "max("]), max_size=12).map("".join))
def test_any_text_gives_a_finite_value_or_a_formula_error(text):
    try:
        formula = parse(text)
        results = formula.evaluate({"v": 2}), float(formula.exact({"v": 2}))
    except FormulaError:
        return
    assert results[0] == pytest.approx(results[1], rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        ("0,005 + 0,0035*v", "0.005 + 0.0035*v"),
        ("sqrt(0,1^2 + (1,25e-3*v)^2)", "sqrt(0.1^2 + (1.25e-3*v)^2)"),
        ("hypot(1,2) + 0,5", "hypot(1,2) + 0.5"),
        ("1,2,3", "1,2,3"),
    ],
)
def test_a_comma_is_decimal_where_it_can_be_nothing_else(typed, read):
    assert with_decimal_points(typed) == read


def test_a_comma_that_may_mark_thousands_is_refused():
    with pytest.raises(FormulaError, match=r"Type 1\.250 or 1250"):
        with_decimal_points("1,250*v")

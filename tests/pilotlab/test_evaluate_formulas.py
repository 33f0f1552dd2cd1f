"""`pilotlab evaluate` against a plain second implementation of docs/methods.md."""

import json
from decimal import Decimal
from itertools import combinations

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import optimize, stats

from pilotlab.cli import main

# Lab 0 is traceable to lab 2, lab 1 is withheld, and lab 7 is an outlier.
X = np.array([0.4137, 2.9, -0.3, 1.7, -1.9, 0.8, 0.1, 9.5])
U, K = np.array([3.0, 1.1, 1.4, 2.5, 1.8, 0.9, 3.1, 1.6]), np.array([2, 2, 2, 2.5, 2, 1, 2, 2])
U_TS = 0.3
WEIGHTED = ["weighted-mean", "gls", "cutoff", "mean", "mean --mean-uncertainty=stated"]
DARK = ["mandel-paule", "dersimonian-laird", "reml", "power-moderated"]
DARK += ["dersimonian-laird --tau-uncertainty=knapp-hartung"]
OTHER = ["median", "linear-pool", "algorithm-a"]


def chi2_terms(x, v):
    return (x - np.average(x, weights=1 / v)) ** 2 / v


def kept(rule, v):
    def chi2(rows):
        return chi2_terms(X[rows], v[rows]).sum()

    rows = list(range(2, len(X)))
    while rule != "none" and stats.chi2.sf(chi2(rows), len(rows) - 1) < 0.05:
        if rule == "sequential":
            rows.pop(chi2_terms(X[rows], v[rows]).argmax())
        else:
            rows = min(map(list, combinations(range(2, len(X)), len(rows) - 1)), key=chi2)
    return rows


def tau_squared(method, x, v):
    def excess(t):
        return chi2_terms(x, v + t).sum() - len(x) + 1

    def deviance(t):
        return np.log(v + t).sum() + np.log((1 / (v + t)).sum()) + excess(t)

    if method.startswith("dersimonian"):
        return max(0, excess(0) / ((1 / v).sum() - (v**-2).sum() / (1 / v).sum()))
    if method == "reml":
        return optimize.fminbound(deviance, 0, 100, xtol=1e-10)
    return optimize.brentq(excess, 0, 100) if excess(0) > 0 else 0


def unweighted(method, x, v):
    y, n = np.median(x), len(x)
    s = np.median(abs(x - y))
    if method == "median":
        return y, (1.858 * s) ** 2 / (n - 1)
    if method == "linear-pool":
        return x.mean(), x.var() + v.mean()
    for _ in range(500):
        clipped = np.clip(x, y - 1.5 * s, y + 1.5 * s)
        y, s = clipped.mean(), 1.134 * clipped.std(ddof=1)
    return y, (1.25 * s) ** 2 / n


def expected(method, variances, rows):
    """y, u²(y) and each u²(d)."""
    x, v, n = X[rows], variances[rows], len(rows)
    if method in OTHER:
        y, v_y = unweighted(method, x, v)
        return y, v_y, variances + v_y
    t = tau_squared(method, x, v) if method in DARK else 0
    g = np.ones(n) if method.startswith("mean") else 1 / (v + t)
    if method == "cutoff":
        g = 1 / np.maximum(v, np.sqrt(v[np.sqrt(v) <= np.median(np.sqrt(v))]).mean() ** 2)
    if method == "power-moderated":
        a, spread = 2 - 3 / n, max(x.var(ddof=1), n / g.sum())
        g, t = 1 / ((v + t) ** (a / 2) * spread ** (1 - a / 2)), 0
    w = np.zeros(len(X))
    w[rows] = g / g.sum()
    shared = w * (variances + t)
    v_y = {"mean": x.var(ddof=1) / n, "power-moderated": 1 / g.sum()}.get(method, w @ shared)
    if "knapp" in method:
        v_y *= max(1, chi2_terms(x, v + t).sum() / (n - 1))
    shared[0] = shared[2]
    return w @ X, v_y, variances + t - 2 * shared + v_y


@pytest.mark.parametrize(
    ("rule", "placement", "unit", "origin"),
    [
        ("none", "labs", "1e-25", "0"),
        ("sequential", "reference", "1e30", "0"),
        ("lcs", "labs", "1", "429228004229873"),
    ],
)
@pytest.mark.parametrize("method", [*WEIGHTED, *DARK, *OTHER])
def test_every_figure(tmp_path, capsys, method, rule, placement, unit, origin):
    unit, origin = Decimal(unit), Decimal(origin)
    lines = ["lab,value,U,k,u_ts,include,traceable_to"]
    for n, k in enumerate(K):
        x, big, u_ts = (Decimal(str(number)) * unit for number in (X[n], U[n], U_TS))
        value = origin + x if origin else x
        lines.append(f"L{n},{value},{big},{k},{u_ts},{'no' * (n == 1)},{'L2' * (n == 0)}")
    (tmp_path / "t.csv").write_text("\n".join(lines))
    options = f"--json --exclusion={rule} --u-ts-in={placement} --method={method}".split()
    assert main(["evaluate", str(tmp_path / "t.csv"), *options]) == 0
    (point,) = json.loads(capsys.readouterr().out, parse_float=Decimal)["points"]

    inside, outside = (U_TS**2, 0) if placement == "labs" else (0, U_TS**2)
    variances = (U / K) ** 2 + inside
    rows = kept(rule, variances)
    y, v_y, v_d = expected(method, variances, rows)
    U_d, labs = 2 * np.sqrt(v_d + outside), point["labs"]
    assert [n for n, lab in enumerate(labs) if lab["included"]] == rows
    assert float(point["chi2"]) == approx(chi2_terms(X[rows], variances[rows]).sum())
    assert float((point["reference"]["value"] - origin) / unit) == approx(y, abs=1e-6)
    assert float(point["reference"]["u"] / unit) == approx(np.sqrt(v_y + outside), abs=1e-6)
    for key, figures in {"u": np.sqrt(variances), "d": X - y, "U_d": U_d}.items():
        assert [float(lab[key] / unit) for lab in labs] == approx(figures, abs=1e-6)
    assert [float(lab["En"]) for lab in labs] == approx((X - y) / U_d, abs=1e-6)

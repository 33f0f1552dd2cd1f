"""Pilotlab beside the worked examples for proficiency tests and precision experiments."""

import json
from collections import defaultdict
from decimal import Decimal

import numpy as np

from analysis import engine
from analysis.engine.precision import algorithm_s_factors, h_limit, k_limit, pair_limits
from analysis.evaluate import evaluate
from analysis.evaluate.item_checks import check_items
from analysis.formats.assessment import CensoredRow, ItemStudy
from analysis.formats.method import Method
from analysis.formats.sigma_pt import horwitz, size_at
from analysis.formats.snapshot import Exclusion, Lab, Point, Result, Series, Snapshot
from analysis.standalone.item_tables import read_study
from tests.analysis.engine.agreement import Figure, Known
from tests.analysis.engine.cases import read_rows

PT, METROLOGY = "pt13528 0.1.8", "metRology 0.9-29-2"
ROUNDED_CELLS = "The printed statistic comes from means and deviations rounded to three decimals."
STOPPED_EARLY = "The example stops Algorithm A before its limit, and by no one rule."


def printed(topic, case, name, text, found, known=None, tolerance=None):
    """To half a unit of the last printed digit."""
    half = tolerance or float(Decimal(5).scaleb(Decimal(str(text)).as_tuple().exponent - 1))
    return Figure(
        topic, "report", case, name, float(text), float(found), half * (1 + 1e-9), known=known
    )


def peer(topic, program, case, name, expected, found, tolerance, *, relative=False):
    unit = abs(float(expected)) if relative else 1.0
    return Figure(topic, program, case, name, float(expected), float(found), tolerance, unit)


def evaluated(pairs, left_out=(), **method):
    """From each row's lab and its result as typed."""
    rows = [Result(lab=lab, value=text) for lab, text in pairs if text[0] != "<"]
    censored = [
        CensoredRow(lab=lab, side="<", limit=text[1:], text=text)
        for lab, text in pairs
        if text[0] == "<"
    ]
    series = Series(
        key="",
        points=(Point(key="", results=rows, censored=censored),),
        method=Method(**{"name": "algorithm-a", "verdict_by": "z", **method}),
        exclusions=[Exclusion(kind="pilot", reason="", lab=lab) for lab in left_out],
    )
    labs = [Lab(key=lab, label=lab) for lab in dict(pairs)]
    return evaluate(Snapshot(labs=labs, series=(series,))).series[0].points[0]


def column(folder, name, lab="participant"):
    return [(row[lab], row[name]) for row in read_rows(folder / "results.csv")]


def expected(folder):
    return json.loads((folder / "expected.json").read_text(), parse_float=Decimal)


def censored_figures(shared):
    folder, topic = shared / "examples/iso13528-e1-censored", "ISO 13528, E.1"
    treatments = {"sign_ignored": "limit", "deleted": "leave-out", "half_limit": "half-limit"}
    for row in read_rows(folder / "expected.csv"):
        case = treatments[row["treatment"]]
        found = evaluated(column(folder, "result"), censored=case)
        yield printed(topic, case, "n", row["p"], found.assessment.summary.n)
        for name, key, ours in (("y", "x", found.reference.value), ("s", "s", found.robust_sd)):
            text = row[f"{key}_star_published"]
            yield printed(topic, case, name, text, ours, Known(STOPPED_EARLY, 0.011))
            yield peer("Algorithm A", PT, case, name, row[f"{key}_star_peer_converged"], ours, 1e-5)


def item_figures(shared):
    folder, topic = shared / "examples/iso13528-e2-homogeneity-stability", "ISO 13528, E.2"
    first, later = (
        read_study((folder / f"{name}.csv").read_bytes())[0][""].items()
        for name in ("homogeneity", "stability")
    )
    study, theirs = ItemStudy(homogeneity=first, stability=later), expected(folder)
    found = check_items(study, size_at("15%", float(check_items(study).mean)))
    ours = dict(found) | {f"stability_{name}": value for name, value in found.stability}
    ours["stable"] = found.stability.stable
    for name, text in theirs["published"].items():
        yield printed(topic, "arsenic", name, text + 0, ours[name], tolerance=5e-6)
    names = {"sqrt_c": "expanded_limit", "anova_F": "F", "anova_F_critical_95": "F_critical"}
    for key, name in names.items():
        value = theirs["peer_pt13528"][key]
        yield peer("homogeneity", PT, "arsenic", name, value, ours[name], 1e-8, relative=True)
    for row in read_rows(folder / "factors.csv"):
        g = int(row["g"])
        for name, s_w, sigma_pt in (("F1", 0.0, 1 / 0.3), ("F2", 1.0, 1e-9)):
            check = engine.check_homogeneity(engine.ItemScatter(g, 2, 0, 0, 0, s_w, 0, g), sigma_pt)
            yield printed("ISO 13528, B.1", f"g = {g}", name, row[name], check.expanded_limit**2)


def atrazine_figures(shared):
    folder, topic = shared / "examples/iso13528-e3-atrazine", "ISO 13528, E.3"
    pairs = column(folder, "result")
    found = {
        "median_nIQR": evaluated(pairs, name="median-niqr"),
        "median_MADe": evaluated(pairs, name="median-made"),
        "algorithm_A": evaluated(pairs),
        "Q_Hampel": evaluated(pairs, name="q-hampel"),
        "arithmetic_all": evaluated(pairs, name="mean"),
        "arithmetic_without_outliers": evaluated(pairs, ("1", "2", "34"), name="mean"),
    }
    for row in read_rows(folder / "expected.csv"):
        if point := found.get(row["method"]):
            spread = point.robust_sd or point.assessment.summary.sd
            ours = {"location": point.reference.value, "scale": spread}
            for name, value in (ours | {"u_location": point.reference.u}).items():
                if row[name]:
                    yield printed(topic, row["method"], name, row[name], value)
    point = found["Q_Hampel"]
    yield peer("Q/Hampel", PT, "atrazine", "s", 0.04256625, point.robust_sd, 5e-9)
    yield peer("Q/Hampel", PT, "atrazine", "y", 0.25998386, point.reference.value, 5e-9)


def kernel_figures(shared):
    folder, topic = shared / "examples/iso13528-e6-kernel-mode", "ISO 13528, E.6"
    pairs, theirs = column(folder, "log10_cfu_per_ml"), expected(folder)
    width = evaluated(pairs, sigma_pt=str(theirs["sigma_pt"])).assessment.bandwidth
    values = [float(text) for _, text in pairs]
    yield printed(topic, "coliforms", "bandwidth", theirs["bandwidth"], width)
    mode = engine.kernel_mode(values, width)
    yield printed(topic, "coliforms", "mode", theirs["published"]["mode"], mode)
    draws = np.random.default_rng(1).choice(values, (1000, len(values)))
    u = np.std([engine.kernel_mode(each.tolist(), width) for each in draws], ddof=1)
    text = theirs["published"]["bootstrap_u"]
    yield printed(topic, "coliforms", "u of the mode, by bootstrap", text, u, tolerance=0.025)


def sigma_figures(shared):
    folder, topic = shared / "examples/iso13528-e8-e10-sigma-pt", "ISO 13528, E.8 to E.10"
    theirs, other = expected(folder)["published"], expected(folder)["peer_pt13528"]
    for row in theirs["horwitz"]:
        c = float(row["c_mg_per_kg"])
        sigma = size_at("horwitz", c, "mg/kg")
        yield printed(topic, f"{c} mg/kg", "σ_pt", row["sigma_mg_per_kg"], sigma)
        yield printed(topic, f"{c} mg/kg", "σ_pt in %", row["relative_percent"], 100 * sigma / c)
    for row in other["horwitz"]:
        c = float(row["mass_fraction"])
        yield peer(
            "Horwitz–Thompson", PT, str(c), "σ_pt", row["sigma"], horwitz(c), 1e-8, relative=True
        )
    given = theirs["precision_experiment"]
    for name, repeats in (("sigma_pt", given["m"]), ("sigma_L", 10**12)):
        sigma = size_at(f"precision({given['sigma_R']}; {given['sigma_r']}; {repeats})", 1.0)
        yield printed(topic, "precision data", name.replace("sigma", "σ"), given[name], sigma)
    rounds = read_rows(folder / "previous_rounds.csv")
    r = engine.youden(*([float(row[key]) for row in rounds] for key in rounds[0])).correlation
    misprint = Known("A misprint: the printed data give 0.826.", 0.01)
    yield printed(
        topic, "earlier rounds", "r²", theirs["previous_rounds_r_squared"], r**2, misprint
    )


def youden_figures(shared):
    folder, topic = shared / "examples/iso13528-e12-youden", "ISO 13528, E.12"
    theirs, sides = expected(folder), {s: column(folder, f"allergen_{s}") for s in "AB"}
    found = engine.youden(*([float(text) for _, text in side] for side in sides.values()))
    ours = dict(zip(("mean_A", "mean_B"), found.means, strict=True))
    ours |= dict(zip(("sd_A", "sd_B"), found.deviations, strict=True))
    for name, value in (ours | {"correlation": found.correlation}).items():
        half = 0.0005 if name == "correlation" else 0.005
        yield printed(topic, "antibodies", name, theirs["published"][name], value, tolerance=half)
    for row, pair in zip(read_rows(folder / "expected_z.csv"), found.z, strict=True):
        for side, z in zip("AB", pair, strict=True):
            yield printed(topic, f"{row['participant']}, {side}", "z", row[f"z_{side}"], z)
    for side, pairs in sides.items():
        point, other = evaluated(pairs), theirs["peer_pt13528_algorithm_A"]
        for name, value in (("x", point.reference.value), ("s", point.robust_sd)):
            yield peer(
                "Algorithm A", PT, f"allergen {side}", name, other[f"{name}_{side}"], value, 0.005
            )


def algorithm_s_figures(shared):
    folder, topic = shared / "examples/iso13528-e13-algorithm-s", "ISO 13528, E.13"
    theirs = expected(folder)
    ours = {
        "x_star": evaluated(column(folder, "mean")).reference.value,
        "w_star": engine.algorithm_s([float(text) for _, text in column(folder, "sd")], 3),
    }
    factors = Known("The program uses the factors as they are printed, to three decimals.", 5e-4)
    for name, value in ours.items():
        yield printed(topic, "antibodies", name, theirs["published"][name], value)
        other = float(theirs["peer_pt13528_converged"][name])
        known = factors if name == "w_star" else None
        yield Figure("Algorithm S", PT, "antibodies", name, other, float(value), 1e-6, known=known)
    for row in read_rows(folder / "factors.csv"):
        for name, value in zip(("eta", "xi"), algorithm_s_factors(int(row["nu"])), strict=True):
            yield printed(
                "ISO 13528, C.1", f"ν = {row['nu']}", name, row[name], value, tolerance=0.001
            )


def levels(folder, key="level"):
    found = defaultdict(list)
    for row in read_rows(folder / "results.csv"):
        found[row[key]].append((row["lab"], row["value"]))
    return found


def _precision_figures(folder, topic, removed, allowed):
    rows = levels(folder)
    for row in read_rows(folder / "expected.csv"):
        pairs, case = rows[row["level"]], f"level {row['level']}"
        tested = evaluated(pairs, precision=True).precision
        kept = evaluated(pairs, removed(row["level"]), precision=True).precision
        for name in ("p", "m", "s_r", "s_R"):
            yield printed(topic, case, name, row[name], getattr(kept, name))
        for name in ("cochran", "grubbs_low", "grubbs_high", "grubbs_two_low", "grubbs_two_high"):
            if row[name]:
                most = allowed.get(name.removesuffix("_low").removesuffix("_high"))
                known = most and Known(ROUNDED_CELLS, most)
                yield printed(topic, case, name, row[name], getattr(tested, name), known)


def sulfur_figures(shared):
    folder = shared / "examples/iso5725-2-sulfur-in-coal"
    allowed = {"cochran": 0.01, "grubbs": 0.012, "grubbs_two": 0.005}
    yield from _precision_figures(folder, "ISO 5725-2, sulfur in coal", lambda _: (), allowed)
    for row in read_rows(folder / "peer_q_hampel.csv"):
        point = evaluated(levels(folder)[row["level"]], name="q-hampel")
        for name, value in (("x_star", point.reference.value), ("s_star", point.robust_sd)):
            case = f"sulfur, level {row['level']}"
            yield peer("Q/Hampel", PT, case, name, row[name], value, 1e-8, relative=True)
    for row in read_rows(folder / "critical_values.csv"):
        p, alpha = int(row["p"]), float(row["alpha"])
        if row["test"] == "cochran":
            limit = k_limit(p, int(row["n"]), alpha / p) ** 2 / p
        elif "two" in row["test"] or "double" in row["test"]:
            limit = pair_limits(p)[alpha == 0.01]
        else:
            limit = h_limit(p, alpha / p)
        case = f"p = {p}, {alpha:.0%}"
        yield printed("ISO 5725-2, limits", case, row["test"], row["value"], limit, tolerance=0.001)


def creosote_figures(shared):
    folder, topic = shared / "examples/iso5725-2-creosote", "ISO 5725-2, creosote"
    yield from _precision_figures(folder, topic, lambda at: "16" if at == "5" else "1", {})
    point = evaluated(levels(folder)["5"], precision=True)
    for topic, name, theirs, ours, tolerance in (
        ("Algorithm A", "y", 20.412143, point.reference.value, 1e-6),
        ("Algorithm A", "s", 1.067773, point.robust_sd, 0.003),
        ("Algorithm S", "s_r", 0.484902, point.precision.s_r_robust, 0.003),
    ):
        yield peer(topic, METROLOGY, "creosote", name, theirs, ours, tolerance, relative=True)


def glucose_figures(shared):
    folder = shared / "examples/astm-e691-glucose"
    found = {
        material: evaluated(pairs, precision=True).precision
        for material, pairs in levels(folder, "material").items()
    }
    for row in read_rows(folder / "expected_precision.csv"):
        own = found[row["material"]]
        for name, value in (("mean", own.m), ("s_r", own.s_r), ("s_R", own.s_R)):
            yield peer(
                "precision, ASTM E691", "ILS 0.3", row["material"], name, row[name], value, 1e-5
            )
    topic = "Mandel’s h and k, ASTM E691"
    for row in read_rows(folder / "expected_mandel.csv"):
        cell = next(each for each in found[row["material"]].cells if each.lab == row["lab"])
        for name in "hk":
            yield peer(
                topic, METROLOGY, row["material"], name, row[name], getattr(cell, name), 1e-5
            )
    for row in read_rows(folder / "critical_values.csv"):
        p, n, alpha = int(row["p"]), int(row["n"]), float(row["alpha"])
        for name, limit in (("h", h_limit(p, alpha)), ("k", k_limit(p, n, alpha))):
            yield peer(topic, METROLOGY, "limits", name, row[f"{name}_critical"], limit, 1e-5)


SOURCES = (
    *(censored_figures, item_figures, atrazine_figures, kernel_figures, sigma_figures),
    *(youden_figures, algorithm_s_figures, sulfur_figures, creosote_figures, glucose_figures),
)

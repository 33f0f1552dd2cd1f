"""The engine beside other programs, on the data and with the tolerances of shared/peers."""

import json
import math
from dataclasses import replace

from analysis.engine import Point, Result
from tests.analysis.engine.agreement import Figure, Known
from tests.analysis.engine.cases import column, point_of, read_rows, run

DATASETS = (
    "pcb28_ccqm_k25",
    "gauge_block_ccl_k1",
    "co60_bipm_ri_k1",
    "rf_power_ccem_rf_k25w",
    "pb_wine_ccqm_k30",
)
EXACT, REML = 1e-8, 1e-5
TAU_METHODS = {"dersimonian_laird": EXACT, "mandel_paule": EXACT, "reml": REML}
SIMULATED = {
    "dl_bootstrap": {
        "method": "dersimonian-laird",
        "tau_uncertainty": "bootstrap",
        "trials": 100_000,
    },
    "linear_pool": {"method": "linear-pool"},
    "hierarchical_bayes_gauss": {"method": "bayes"},
    "hierarchical_bayes_laplace": {"method": "bayes", "effects": "laplace"},
}
TOPICS = {
    "dl_bootstrap": "DerSimonian-Laird, bootstrap",
    "linear_pool": "linear pool",
    "hierarchical_bayes_gauss": "Bayes, Gaussian",
    "hierarchical_bayes_laplace": "Bayes, Laplace",
    "dersimonian_laird": "DerSimonian-Laird",
    "mandel_paule": "Mandel-Paule",
    "reml": "REML",
}
ONE_DIGIT = "The manual prints one digit, and our figure rounds to it."
KNOWN = {
    ("DerSimonian-Laird, bootstrap", "NICOB manual", "co60_bipm_ri_k1", "u"): Known(
        ONE_DIGIT, 0.5 / 4
    ),
    ("Bayes, Gaussian", "NICOB manual", "co60_bipm_ri_k1", "u"): Known(ONE_DIGIT, 0.5 / 5),
    ("Bayes, Gaussian", "NICOB manual", "rf_power_ccem_rf_k25w", "u"): Known(
        "NICOB 1.4 itself gives 0.002425, which we match.", 0.002425 * 1.05 / 0.0022 - 1
    ),
    ("Bayes, Gaussian", "NICOB manual", "rf_power_ccem_rf_k25w", "ci95[0]"): Known(
        "A misprint: the printed lower end is the estimate. NICOB 1.4 gives 0.8145.", 1.96 + 0.2
    ),
}


def expected(shared, name):
    return json.loads((shared / "peers/expected" / f"{name}.json").read_text())


def dataset(shared, name):
    rows = read_rows(shared / "peers/datasets" / f"{name}.csv")
    return tuple(
        Result(row["lab"], float(row["value"]), float(row["u"]), float(row["dof"] or "inf"))
        for row in rows
    )


def _figures(topic, entry, case, found, u, tolerance=None):
    """Compare each quantity that both have. Without a tolerance the entry is approximate."""
    source = entry["peer"].split(" (")[0]
    for name, ours in found.items():
        if name not in entry:
            continue
        several = isinstance(entry[name], list)
        pairs = zip(entry[name], ours, strict=True) if several else [(entry[name], ours)]
        for index, (theirs, mine) in enumerate(pairs):
            limit = (tolerance, u, "u")
            if name in ("chi2", "p", "d_over_u", "size", "n_ties"):
                limit = (EXACT, theirs if name == "p" else max(abs(theirs), 1), "relative")
            elif tolerance is None and name in ("u", "U95", "tau_mean"):
                limit = (0.05, theirs, "relative")
            elif tolerance is None:
                limit = (0.2 if name == "ci95" else 0.05, u, "u")
            quantity = f"{name}[{index}]" if several else name
            known = KNOWN.get((topic, source, case, quantity))
            yield Figure(topic, source, case, quantity, theirs, mine, *limit, known)


def _found(evaluation):
    y, test = evaluation.reference, evaluation.consistency
    return {
        **{"mu": y.value, "u": y.u, "tau": y.tau, "tau_mean": y.tau, "ci95": y.interval},
        **{"x_star": y.value, "s_star": y.s, "median": y.value, "chi2": test.chi2, "p": test.p},
        **{name: column(evaluation, name) for name in ("d", "u_d")},
        "U95": column(evaluation, "U_d"),
        "d_over_u": [e.d / e.u_d for e in evaluation.equivalences],
    }


def _against(topic, entries, case, evaluation, tolerance=None):
    for entry in entries:
        yield from _figures(
            topic, entry, case, _found(evaluation), evaluation.reference.u, tolerance
        )


def _left_out(results, entry, case):
    scored = []
    for index, result in enumerate(results):
        others = (*results[:index], replace(result, role="withheld"), *results[index + 1 :])
        scored.append(run(Point(others)).equivalences[index])
    found = {"d": [e.d for e in scored], "u_d": [e.u_d for e in scored]}
    u = run(Point(results)).reference.u
    return _figures("weighted mean, result left out", entry, case, found, u, EXACT)


def _subsets(point, entry, case):
    """The peer's subsets by their members, so that a wrong or missing one cannot match."""
    evaluation = run(point, exclusion="lcs", pairwise=False)
    topic, ours = "largest consistent subset", {s.members: s for s in evaluation.subsets}
    counts = {"size": sum(column(evaluation, "included")), "n_ties": len(ours)}
    entry = {"n_ties": len(entry.get("subsets", ())), **entry}
    yield from _figures(topic, entry, case, counts, 1)
    for subset in entry.get("subsets", ()):
        kept = subset.get("kept_zero_based") or [
            index for index, r in enumerate(point.results) if r.lab not in subset["excluded"]
        ]
        mine = ours[tuple(kept)]
        found = {"mu": mine.value, "u": mine.u, "chi2": mine.consistency.chi2}
        yield from _figures(topic, {**subset, "peer": entry["peer"]}, case, found, mine.u, EXACT)


def _closed_forms(results, entries, case):
    point = Point(results)
    both = entries["weighted_mean"] + entries["weighted_mean_doe"]
    yield from _against("weighted mean", both, case, run(point), EXACT)
    yield from _left_out(results, entries["weighted_mean_leave_one_out_doe"][0], case)
    for key, tolerance in TAU_METHODS.items():
        evaluation = run(point, method=key.replace("_", "-"))
        both = entries[key] + entries.get(f"{key}_doe", [])
        yield from _against(TOPICS[key], both, case, evaluation, tolerance)
    evaluation = run(point, method="dersimonian-laird", tau_uncertainty="knapp-hartung")
    modified = entries["dersimonian_laird_modified_knapp_hartung"]
    yield from _against("modified Knapp-Hartung", modified, case, evaluation, EXACT)
    yield from _subsets(point, entries["largest_consistent_subset"][0], case)
    entry = entries["median"][0]
    u = 1.858 * entry["mad_scaled"] / 1.4826 / math.sqrt(len(results) - 1)
    yield from _against("median", [{**entry, "u": u}], case, run(point, method="median"), EXACT)
    entry = next(e for e in entries["algorithm_a"] if "factor 1.134" in e["call"])
    yield from _against("Algorithm A", [entry], case, run(point, method="algorithm-a"), EXACT)
    entry = entries["power_moderated_mean_approximate"]
    yield from _against("power-moderated mean", entry, case, run(point, method="power-moderated"))
    gaussian = Point(tuple(replace(result, dof=math.inf) for result in results))
    evaluation = run(gaussian, method="median-mc")
    yield from _against("median by Monte Carlo", entries["cox_b_monte_carlo"], case, evaluation)


def _simulated(results, entries, case):
    printed = entries.get("published", {})
    for key, options in SIMULATED.items():
        found = [entries["monte_carlo"][key]]
        if f"{key}_doe" in entries["monte_carlo"]:
            found.append(entries["monte_carlo"][f"{key}_doe"])
        if key in printed:
            found.append({**printed[key], "peer": "NICOB manual"})
        yield from _against(TOPICS[key], found, case, run(Point(results), **options))


def dataset_figures(shared, name):
    entries, results = expected(shared, name), dataset(shared, name)
    for selection in ("all", "included"):
        if selection in entries:
            chosen = tuple(r for r in results if r.lab in entries[selection]["labs"])
            case = name if selection == "all" else f"{name}, included"
            yield from _closed_forms(chosen, entries[selection], case)
    if "monte_carlo" in entries:
        yield from _simulated(results, entries, name)


def subset_figures(shared):
    cases = expected(shared, "lcs_cases")
    for name, case in cases.items():
        if isinstance(case, dict) and "size" in case:
            point = point_of(case["x"], case["u"])
            yield from _subsets(point, {**case, "peer": cases["peer"]}, name)


def loop_figures(shared):
    entry = expected(shared, "gls_two_loops_drift")
    rows, seen, results = zip(*entry["input"].values(), strict=True), set(), []
    for lab, loop, time, x, u in rows:
        role = "repeat" if (lab, loop) in seen else "counted"
        results.append(Result(lab, x, u, role=role, time=time, loop=str(loop)))
        seen.add((lab, loop))
    fit = run(Point(tuple(results)), method="gls", drift=True, same_lab_correlation=0.8)
    scored = [index for index, result in enumerate(results) if result.role == "counted"]
    loops, v = fit.loops, entry["cov_beta"]
    theirs = {
        **entry,
        "u_beta": [math.sqrt(v[index][index]) for index in range(4)],
        "u_d": [entry["u_d"][index] for index in scored],
    }
    found = {
        "beta": [f.value - f.slope * f.time for f in loops] + [f.slope for f in loops],
        "u_beta": [math.hypot(f.u, f.u_slope * f.time) for f in loops] + [f.u_slope for f in loops],
        "chi2": fit.consistency.chi2,
        "p": fit.consistency.p,
        "d": [e.value - e.reference for e in fit.equivalences],
        "u_d": [fit.equivalences[index].u_d for index in scored],
    }
    topic, u = "least squares, two loops with drift", loops[0].u_slope
    return _figures(topic, theirs, "gls_two_loops_drift", found, u, EXACT)

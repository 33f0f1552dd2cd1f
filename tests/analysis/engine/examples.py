"""The engine beside the worked examples of shared/examples: drift, loops and own items."""

import json
import math
from itertools import combinations

from analysis.engine import Assigned, Covariance, Point, Result
from tests.analysis.engine.agreement import Figure, Known
from tests.analysis.engine.cases import read_rows, run

RELATIVE = 1e-7
PEERS = "metafor 4.8.0, METAS UncLib 3.0.3"
OTHER_MODEL = (
    "Another model. It gives each lab an offset of its own, so only repeated runs show the slope. "
    "We fit one line to all results, so the other labs add a little knowledge of it."
)


def _figures(topic, case, theirs, ours, known=None):
    for name, found in ours.items():
        expected, why = float(theirs[name]), (known or {}).get(name)
        yield Figure(
            topic, PEERS, case, name, expected, found, RELATIVE, abs(expected), "relative", why
        )


def _drifting(rows):
    """A lab's runs share its systematic uncertainty, and its first run is the one scored."""
    labs = [row["lab"] for row in rows]
    results = tuple(
        Result(
            row["lab"],
            float(row["x"]),
            math.hypot(float(row["u_random"]), float(row["u_systematic"])),
            role="repeat" if row["lab"] in labs[:index] else "counted",
            time=float(row["t_years"]),
        )
        for index, row in enumerate(rows)
    )
    shared_parts = tuple(
        Covariance(first, second, float(rows[first]["u_systematic"]) ** 2, "covariance")
        for first, second in combinations(range(len(rows)), 2)
        if labs[first] == labs[second]
    )
    return Point(results, covariances=shared_parts)


def drift_figures(shared):
    folder = shared / "examples/linear-drift-constructed"
    theirs = json.loads((folder / "expected.json").read_text())
    point = _drifting(read_rows(folder / "results.csv"))
    fit = run(point, method="gls", drift=True)
    (line,), topic = fit.loops, "least squares, drift"
    slope = {"slope": line.slope, "u_slope": line.u_slope}
    ours = {
        **slope,
        "intercept": line.value - line.slope * line.time,
        "u_intercept": math.hypot(line.u, line.u_slope * line.time),
        "cov": -line.time * line.u_slope**2,
        "chi2": fit.consistency.chi2,
        "dof": fit.consistency.dof,
    }
    yield from _figures(topic, "common line", theirs["common_line"], ours)
    rows = read_rows(folder / "common_line_doe.csv")
    for row, result, found in zip(rows, point.results, fit.equivalences, strict=True):
        ours = {"D": found.value - found.reference}
        if result.role == "counted":
            ours["u_D"] = found.u_d
        yield from _figures(topic, "common line", row, ours)

    # Two unbiased slopes, of which one is the best possible, differ with this uncertainty.
    offsets, best = theirs["lab_offsets"], theirs["common_line"]["u_slope"]
    apart = math.sqrt(offsets["u_slope"] ** 2 - best**2)
    known = {
        "slope": Known(OTHER_MODEL, 2 * apart / offsets["slope"]),
        "u_slope": Known(OTHER_MODEL, 1 - best / offsets["u_slope"] + RELATIVE),
    }
    ours = {**slope, "t_star": line.time, "reference_value": line.value, "u_reference": line.u}
    yield from _figures(topic, "an offset for each lab", offsets, ours, known)


def _two_loops(rows):
    results, links = [], []
    for row in rows:
        loops = [loop for loop in "AB" if row[f"x_{loop}"]]
        if len(loops) == 2:
            links.append(Covariance(len(results), len(results) + 1, float(row["r"])))
        results += [
            Result(row["lab"], float(row[f"x_{loop}"]), float(row[f"u_{loop}"]), loop=loop)
            for loop in loops
        ]
    return Point(tuple(results), covariances=tuple(links))


def own_item_figures(shared):
    folder, topic = shared / "examples/own-item-constructed", "assigned value, own items"
    rows = read_rows(folder / "results.csv")
    results = tuple(
        Result(
            row["lab"],
            float(row["x"]) - float(row["x_ref"]),
            float(row["U"]) / float(row["k"]),
            u_item=float(row["u_ref_own"]),
        )
        for row in rows
    )
    common = Assigned(0.0, float(rows[0]["u_ref_common"]))
    found = run(Point(results, assigned=common), method="assigned")
    ours = [{"D": each.d, "U_D": each.U_d, "En": each.En} for each in found.equivalences]
    ours += [{"D": pair.d, "U_D": pair.U_d} for pair in found.pairs]
    theirs = read_rows(folder / "expected.csv") + read_rows(folder / "expected_pairs.csv")
    for expected, figures in zip(theirs, ours, strict=True):
        for name, figure in figures.items():
            value = float(expected[name])
            yield Figure(
                topic,
                "GTC 1.5.2",
                "six cylinders",
                name,
                value,
                figure,
                1e-8,
                abs(value),
                "relative",
            )


def joined_loop_figures(shared):
    folder, topic = shared / "examples/two-loops-krystek-bosse", "least squares, joined loops"
    for case, theirs in json.loads((folder / "expected.json").read_text()).items():
        point = _two_loops(read_rows(folder / f"{case}.csv"))
        fit = run(point, method="gls")
        ours = {"chi2": fit.consistency.chi2, "dof": fit.consistency.dof}
        for loop in fit.loops:
            ours |= {f"y_{loop.loop}": loop.value, f"u_{loop.loop}": loop.u}
        yield from _figures(topic, case, theirs, ours)
        found = {(r.lab, r.loop): e for r, e in zip(point.results, fit.equivalences, strict=True)}
        for row in read_rows(folder / f"{case}_doe.csv"):
            degree = found[row["lab"], row["loop"]]
            yield from _figures(topic, case, row, {"D": degree.d, "u_D": degree.u_d})

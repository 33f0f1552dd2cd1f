"""The engine beside published comparisons, with the tolerances of shared/published."""

import json

from analysis.engine import Link, LinkLab, Point, Result, TransferStandard, mean_of_runs
from tests.analysis.engine.agreement import Figure, Known
from tests.analysis.engine.cases import read_rows, run
from tests.analysis.engine.peers import dataset

CCM, APMP = "published/ccm-ff-k3-2011", "published/apmp-m-ff-k3-2020"
OFFSET = "The report has D = −0.0224 at 2 m/s, and its inputs give −0.0228. This moves y, d and En."
ROUNDED = "d and U(d) agree. The printed inputs fix d only to 0.0001, which is near 0.02 in En."
# By the start of "topic, case", and quantity.
ALL_TEN = (
    "The report also counts CMS/ITRI, which is not in the reference value, and whose term is "
    "0.157. We test the nine results that are in it."
)
KNOWN = {
    ("CCM.FF-K3.2011, ultrasonic, 40 m/s", "chi2"): Known(
        "The report's own inputs give 4.64. Both values pass the test.", 6.39 - 4.635
    ),
    ("CCM.FF-K3.2011, wheel", "chi2"): Known(
        "The rounded inputs give 4.16. Both values pass the test.", 4.165 - 3.73
    ),
    ("APMP.M.FF-K3.2020, 0.5 m/s", "U(y)"): Known("The report's inputs give 0.0140.", 0.00035),
    **{("APMP.M.FF-K3.2020, 2 m/s", name): Known(OFFSET, 0.00045) for name in ("y", "D", "d")},
    ("APMP.M.FF-K3.2020, 2 m/s", "En"): Known(OFFSET, 0.05),
    ("APMP.M.FF-K3.2020, 10 m/s, NMC A*STAR", "En"): Known(ROUNDED, 0.025),
    ("APMP.M.FF-K3.2020, 15 m/s, NMC A*STAR", "En"): Known(ROUNDED, 0.025),
    ("APMP.M.FF-K3.2020, 30 m/s, NMIJ", "U_d"): Known("A misprint for 0.0049.", 0.0274 - 0.00485),
    ("CCM.M-K8.2024", "chi2"): Known(ALL_TEN, 0.157 + 0.06),
    ("CCM.M-K8.2024", "dof"): Known(ALL_TEN, 1),
    ("CCQM-K30", "U(y)"): Known(
        "We expand with k = 2. Student's t for 8 degrees of freedom, 2.31, would give 0.056, "
        "which rounds to the published figure.",
        0.06 - 0.055 * 2 / 2.306,
    ),
}


def _figure(topic, case, quantity, printed, found, tolerance):
    where = f"{topic}, {case}"
    known = next(
        (k for (at, q), k in KNOWN.items() if q == quantity and where.startswith(at)), None
    )
    return Figure(topic, "report", case, quantity, float(printed), found, tolerance, known=known)


def _at(rows, place):
    return [r for r in rows if (r["artefact"], r["point"]) == (place["artefact"], place["point"])]


def _result(row, **fields):
    k = float(row["k"])
    return Result(row["lab"], float(row["value"]), float(row["U"]) / k, k=k, **fields)


def _standard(folder, place):
    (row,) = _at(read_rows(folder / "transfer_standard.csv"), place)
    return TransferStandard("percent", float(row["u_ts_percent"]))


def _wheel(folder):
    rows = read_rows(folder / "wheel_results.csv")
    for lab in dict.fromkeys(row["lab"] for row in rows):
        runs = [_result(row) for row in rows if row["lab"] == lab]
        yield Result(lab, mean_of_runs(runs).value, max(each.u for each in runs))


def ccm_point(shared, place):
    folder = shared / CCM
    sources = {row["lab"]: row["traceable_to"] or None for row in read_rows(folder / "labs.csv")}
    rows = _at(read_rows(folder / "results.csv"), place)
    results = [_result(row, traceable_to=sources[row["lab"]]) for row in rows]
    return Point(tuple(results or _wheel(folder)), _standard(folder, place))


def apmp_point(shared, place):
    (parent,) = _at(read_rows(shared / CCM / "published_reference.csv"), place)
    labs = [_result(row) for row in _at(read_rows(shared / CCM / "results.csv"), place)]
    link = Link(
        float(parent["value"]),
        float(parent["U"]) / 2,
        tuple(LinkLab(result.lab, result.value, result.u) for result in labs),
    )
    results = tuple(_result(row) for row in _at(read_rows(shared / APMP / "results.csv"), place))
    return Point(results, _standard(shared / APMP, place), link=link)


def _equivalences(topic, case, folder, place, evaluation, en_tolerance):
    ours = {equivalence.lab: equivalence for equivalence in evaluation.equivalences}
    for row in _at(read_rows(folder / "published_doe.csv"), place):
        mine, whose = ours[row["lab"]], f"{case}, {row['lab']}"
        yield _figure(topic, whose, "En", row["En"], abs(mine.En), en_tolerance)
        for name in ("d", "U_d"):
            # Rounding of the printed figure, of the inputs, and of the reference value.
            tolerance = 0.5 * 10 ** -len(row[name].split(".")[1]) + 0.00015
            yield _figure(topic, whose, name, row[name], getattr(mine, name), tolerance)


def ccm_figures(shared):
    for place in read_rows(shared / CCM / "published_reference.csv"):
        evaluation, wheel = run(ccm_point(shared, place)), place["artefact"] == "wheel"
        topic = "CCM.FF-K3.2011, wheel" if wheel else "CCM.FF-K3.2011"
        case = "rotating wheel" if wheel else f"{place['artefact']}, {place['point']} m/s"
        y, test = evaluation.reference, evaluation.consistency
        yield _figure(topic, case, "y", place["value"], y.value, 0.0001)
        yield _figure(topic, case, "U(y)", place["U"], y.U, 0.0001)
        yield _figure(topic, case, "chi2", place["chi2"], test.chi2, 0.16)
        yield _figure(topic, case, "dof", place["dof"], test.dof, 0)
        yield from _equivalences(
            topic, case, shared / CCM, place, evaluation, 0.04 if wheel else 0.02
        )


def apmp_figures(shared):
    for place in read_rows(shared / APMP / "published_reference.csv"):
        evaluation = run(apmp_point(shared, place), u_ts_in="reference")
        topic, case = "APMP.M.FF-K3.2020", f"{place['point']} m/s"
        y, link = evaluation.reference, evaluation.link
        yield _figure(topic, case, "y", place["value"], y.value, 0.00011)
        yield _figure(topic, case, "U(y)", place["U"], y.U, 0.00011)
        yield _figure(topic, case, "D", place["D"], link.D, 0.00011)
        yield _figure(topic, case, "u(D)", place["u_D"], link.u_D, 0.00011)
        yield from _equivalences(topic, case, shared / APMP, place, evaluation, 0.02)


def cobalt_figures(shared):
    """Tolerances are half the last printed digit."""
    rows = read_rows(shared / "peers/datasets/co60_power_moderated.csv")
    roles = {"1": "counted", "0": "withheld"}
    results = tuple(
        Result(r["submission"], float(r["x"]), float(r["u"]), role=roles[r["in_kcrv"]])
        for r in rows
    )
    evaluation, topic = run(Point(results), method="power-moderated"), "BIPM.RI(II)-K1.Co-60, 2022"
    yield _figure(topic, "kBq", "y", 7062.0, evaluation.reference.value, 0.05)
    yield _figure(topic, "kBq", "u(y)", 2.3, evaluation.reference.u, 0.05)
    for row, mine in zip(rows, evaluation.equivalences, strict=True):
        if row["pub_D"]:
            yield _figure(topic, mine.lab, "d", row["pub_D"], mine.d, 0.5)
            yield _figure(topic, mine.lab, "U_d", row["pub_U_k2"], mine.U_d, 0.5)


def mean_figures(shared):
    """CCEM.RF-K25.W took the arithmetic mean of all results but one."""
    point = Point(tuple(r for r in dataset(shared, "rf_power_ccem_rf_k25w") if r.lab != "NRC"))
    reference = run(point, method="mean", mean_uncertainty="stated").reference
    topic, case = "CCEM.RF-K25.W", "mean, u from the stated uncertainties"
    yield _figure(topic, case, "y", 0.8184, reference.value, 0.00005)
    yield _figure(topic, case, "u(y)", 0.0028, reference.u, 0.00005)


def _example(shared, name):
    """The results of a comparison that kept some labs out, and its published figures."""
    folder = shared / "examples" / name
    results = tuple(
        Result(
            row["lab"],
            float(row["x"]),
            float(row["u"]) if "u" in row else float(row["U"]) / float(row["k"]),
            role="counted" if row["in_reference"] == "1" else "withheld",
        )
        for row in read_rows(folder / "results.csv")
    )
    return Point(results), json.loads((folder / "expected.json").read_text())


def lead_figures(shared):
    point, printed = _example(shared, "ccqm-k30-lead-in-wine")
    reference = run(point, method="mean").reference
    yield _figure("CCQM-K30", "mean", "y", printed["reference_value"], reference.value, 0.005)
    yield _figure("CCQM-K30", "mean", "U(y)", printed["U_reference"], reference.U, 0.005)


def kilogram_figures(shared):
    point, printed = _example(shared, "ccm-m-k8-2024")
    evaluation = run(point)
    for quantity, name, found, tolerance in (
        ("y", "reference_value", evaluation.reference.value, 0.06),
        ("u(y)", "u_reference", evaluation.reference.u, 0.06),
        ("chi2", "chi2_all_ten", evaluation.consistency.chi2, 0.06),
        ("dof", "dof", evaluation.consistency.dof, 0),
    ):
        yield _figure("CCM.M-K8.2024", "weighted mean", quantity, printed[name], found, tolerance)

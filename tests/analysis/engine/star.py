"""A star with a cut-off, from its table to its degrees of equivalence, beside metafor and GTC."""

import argparse
import csv
import json
import tempfile
from pathlib import Path

from analysis.evaluate import evaluate
from analysis.standalone.arguments import add_arguments
from analysis.standalone.reading import read_snapshot
from tests.analysis.engine.agreement import Figure

CASE = "star-cutoff-constructed"


def _rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def _evaluated(folder, u_pilot):
    lines = ["lab,artefact,value,u_percent,u_ts_percent"]
    for row in _rows(folder / "results.csv"):
        u, u_ts = (f"{100 * float(row[name]):.6f}" for name in ("u_rel_lab", "u_rel_transfer"))
        lines.append(f"{row['lab']},{row['artefact']},{row['x_lab']},{u},{u_ts}")
        lines.append(f"P,{row['artefact']},{row['x_pilot']},{100 * u_pilot:.6f},")
    parser = argparse.ArgumentParser()
    add_arguments(parser)
    with tempfile.TemporaryDirectory() as temporary:
        table = Path(temporary) / "star.csv"
        table.write_text("\n".join(lines))
        options = [str(table), "--combine", "relative", "--pilot", "P", "--method", "cutoff"]
        snapshot, _ = read_snapshot(parser.parse_args(options))
    return evaluate(snapshot).series[0].points[0]


def star_figures(shared):
    folder = shared / "examples" / CASE
    expected = json.loads((folder / "expected.json").read_text())
    point, peer = _evaluated(folder, expected["input"]["u_rel_pilot"]), expected["peer"]
    pairs = [
        ("cut-off", expected["from_the_formulas"]["cutoff"], point.cutoff),
        ("y", peer["reference_value"], float(point.reference.value)),
        ("u", peer["u_reference"], point.reference.u),
        ("chi2", peer["chi2"], point.consistency.chi2),
        ("dof", peer["dof"], point.consistency.dof),
    ]
    for row in _rows(folder / "expected_labs.csv"):
        own = point.lab(row["lab"])
        ours = {"delta": own.value, "u_delta": own.u, "weight": own.weight}
        ours |= {"D": own.d, "U_D": own.U_d}
        pairs += [(f"{k} of {own.lab}", float(row[k]), float(v)) for k, v in ours.items()]
    topic, source = "star, weighted mean with cut-off", "metafor, GTC"
    return [
        Figure(topic, source, CASE, name, theirs, ours, 1e-7, abs(theirs) or point.reference.u)
        for name, theirs, ours in pairs
    ]

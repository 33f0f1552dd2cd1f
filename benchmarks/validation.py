"""Rewrite the tables of docs/validation.md from the figures that the tests judge.

python -m benchmarks.validation [--coverage]
"""

import argparse
import platform
import re
import tomllib
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
import scipy

from benchmarks import coverage
from tests.analysis.engine import examples, peers, proficiency, published, star
from tests.analysis.engine.agreement import Figure, surprises

ROOT = Path(__file__).resolve().parents[1]
SHARED, PAGE = ROOT.parent / "shared", ROOT / "docs/validation.md"
NAMES = {"U_d": "U(d)", "chi2": "χ²", "dof": "degrees of freedom", "ci95[0]": "lower end"}


def table(heading: str, rows: Iterable[Sequence[object]]) -> str:
    lines = [f"| {heading} |", "|---" * (heading.count("|") + 1) + "|"]
    return "\n".join(lines + ["| " + " | ".join(map(str, row)) + " |" for row in rows])


def grouped(
    figures: Iterable[Figure], key: Callable[[Figure], tuple[str, ...]]
) -> dict[tuple[str, ...], list[Figure]]:
    groups: dict[tuple[str, ...], list[Figure]] = {}
    for figure in figures:
        groups.setdefault(key(figure), []).append(figure)
    return groups


def decimal(number: float, digits: int) -> str:
    text = np.format_float_positional(round(number, 12), digits, fractional=False, trim="-")
    return text.replace("-", "−")


def summary(figures: list[Figure]) -> str:
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    agreeing = sum(figure.agrees for figure in figures)
    environment = (
        f"Python {platform.python_version()}, NumPy {np.__version__}, SciPy {scipy.__version__}, "
        f"{platform.system()} {platform.machine()}"
    )
    rows = [
        ("Environment", environment),
        ("Figures compared", f"{len(figures):,}"),
        ("Within tolerance", f"{agreeing:,}"),
        ("Outside it, with the cause given", len(figures) - agreeing - len(surprises(figures))),
        ("Unexplained", len(surprises(figures))),
    ]
    return table(f"Software | Pilotlab {version}", rows)


def published_table(figures: list[Figure]) -> str:
    rows = []
    for (topic, name), group in grouped(figures, lambda f: (f.topic, f.quantity)).items():
        agreeing = [figure.difference for figure in group if figure.agrees]
        limits = sorted({round(figure.tolerance, 9) for figure in group})
        tolerance = " to ".join(dict.fromkeys(decimal(limits[end], 3) for end in (0, -1)))
        largest = decimal(max(agreeing), 2) if agreeing else ""
        rows.append(
            (topic, NAMES.get(name, name), f"{len(agreeing)} of {len(group)}", tolerance, largest)
        )
    return table("Comparison | Quantity | Agree | Tolerance | Largest difference", rows)


def references_table(figures: list[Figure]) -> str:
    chosen = [f for f in figures if "FF-K3" in f.topic and f.quantity in ("y", "U(y)")]
    rows = [
        (*where, f"{y.expected:.4f}", f"{y.found:.5f}", f"{u.expected:.4f}", f"{u.found:.5f}")
        for where, (y, u) in grouped(chosen, lambda f: (f.topic.split(",")[0], f.case)).items()
    ]
    heading = "Comparison | Point | y, published | y, Pilotlab | U, published | U, Pilotlab"
    return table(heading, rows)


def peers_table(figures: list[Figure]) -> str:
    rows = []
    for where, group in grouped(figures, lambda f: (f.topic, f.source)).items():
        shares = [f.difference / f.tolerance for f in group if f.agrees]
        share = "< 0.01" if max(shares) < 0.01 else f"{max(shares):.2f}"
        rows.append((*where, len({f.case for f in group}), f"{len(shares)} of {len(group)}", share))
    return table("Method | Program | Data sets | Figures that agree | Share of tolerance", rows)


def differences_table(figures: list[Figure]) -> str:
    rows, before = [], ""
    for f in figures:
        if not f.agrees:
            why = "UNEXPLAINED" if surprises([f]) or not f.known else f.known.why
            source = "" if f.source == "report" else f", {f.source}"
            numbers = decimal(f.expected, 6), decimal(f.found, 5 if f.quantity == "y" else 4)
            where, quantity = f"{f.topic}{source}: {f.case}", NAMES.get(f.quantity, f.quantity)
            rows.append((where, quantity, *numbers, "The same." if why == before else why))
            before = why
    return table("Where | Quantity | Theirs | Ours | Cause", rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coverage", action="store_true", help="also run the simulation")
    simulate = parser.parse_args().coverage
    if not SHARED.is_dir():
        raise SystemExit(f"The outside test data are not in {SHARED}.")
    sources = (
        published.ccm_figures,
        published.apmp_figures,
        published.cobalt_figures,
        published.mean_figures,
        published.lead_figures,
        published.kilogram_figures,
    )
    printed = [figure for source in sources for figure in source(SHARED)]
    computed = [figure for name in peers.DATASETS for figure in peers.dataset_figures(SHARED, name)]
    computed += [*peers.subset_figures(SHARED), *peers.loop_figures(SHARED)]
    computed += [*examples.drift_figures(SHARED), *examples.joined_loop_figures(SHARED)]
    computed += star.star_figures(SHARED)
    computed += examples.own_item_figures(SHARED)
    worked = [figure for source in proficiency.SOURCES for figure in source(SHARED)]
    printed += [figure for figure in worked if figure.source == "report"]
    computed += [figure for figure in worked if figure.source != "report"]
    tables = {
        "summary": summary(printed + computed),
        "published": published_table(printed),
        "references": references_table(printed),
        "peers": peers_table(computed),
        "differences": differences_table(printed + computed),
    }
    if simulate:
        tables["coverage"] = "\n".join(coverage.table())
    page = PAGE.read_text(encoding="utf-8")
    for name, text in tables.items():
        start, end = f"<!-- {name} -->", f"<!-- /{name} -->"
        before, _, after = re.split(f"{start}|{end}", page)
        page = f"{before}{start}\n\n{text}\n\n{end}{after}"
    PAGE.write_text(page, encoding="utf-8")
    if unexplained := surprises(printed + computed):
        raise SystemExit(f"{len(unexplained)} differences are unexplained: see {PAGE}.")


if __name__ == "__main__":
    main()

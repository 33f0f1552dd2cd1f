"""A synthetic round of a chemical proficiency test. The benchmarks use it too."""

import random

from analysis.formats.assessment import CensoredRow, ItemStudy, StudiedItem
from analysis.formats.method import Method
from analysis.formats.snapshot import Lab, Point, Result, Series, Snapshot, Uncertainty

# The unit, the rule for σ_pt, the level in each sample, and the decimals.
ANALYTES = {
    "Cadmium": ("mg/kg", "horwitz", (0.60, 0.42), 3),
    "Lead": ("µg/kg", "15%", (85.0, 120.0), 1),
    "Zinc": ("mg/kg", "robust", (45.0, 31.0), 1),
    "Calcium": ("g/kg", "0.03", (0.24, 0.31), 3),
    "Arsenic": ("µg/kg", "12%", (210.0, 150.0), 0),
    "Copper": ("mg/kg", "10%", (3.1, 5.2), 2),
}
RARE_METHOD = "Neutron activation"


def synthetic_round(labs=60, analytes=6, *, uncertainties=False, **method):
    """Lab 0 is out by 1000 in cadmium A, lab 1 has only censored lead, lab 2 has a rare method."""
    rng = random.Random(17)
    usual = {"name": "algorithm-a", "verdict_by": "z-or-z-prime"}
    method = usual | {"groups": "statistics", "precision": True} | method
    series = []
    for name, (unit, rule, levels, places) in list(ANALYTES.items())[:analytes]:
        bias = [rng.gauss(1, 0.09) for _ in range(labs)]
        for sample, level in zip("AB", levels, strict=True):
            results, censored = [], []
            for lab in (lab for lab in range(labs) if lab != 1):
                own = level * bias[lab] * rng.gauss(1, 0.04)
                own *= 1000 if (lab, name, sample) == (0, "Cadmium", "A") else 1
                U = level * rng.choice((0.01, 0.1, 0.15, 0.15, 0.2, 0.2, 0.2, 0.25))
                stated = Uncertainty(value=f"{U:.{places + 1}f}", k="2")
                group = RARE_METHOD if lab == 2 else ("ICP-MS", "ICP-OES", "ICP-MS", "AAS")[lab % 4]
                results += [
                    Result(
                        lab=f"key-{lab}",
                        value=f"{own * rng.gauss(1, 0.02):.{places}f}",
                        uncertainty=stated if uncertainties and lab % 5 else None,
                        repeat=repeat,
                        group=group,
                    )
                    for repeat in (1, 2)
                ]
            if name == "Lead":
                limit, text = ("20", "< 20") if sample == "A" else (None, "nicht nachweisbar")
                censored.append(CensoredRow(lab="key-1", side="<", limit=limit, text=text))
            items = [
                StudiedItem(
                    name=str(n),
                    values=[f"{level * rng.gauss(1, 0.01):.{places + 1}f}" for _ in range(2)],
                )
                for n in range(13)
            ]
            point = Point(
                key=f"{name}-{sample}",
                results=results,
                censored=censored,
                assigned={"value": str(level), "uncertainty": {"value": f"{level / 100:.4f}"}},
                item_study=ItemStudy(homogeneity=items[:10], stability=items[10:]),
            )
            own_method = Method(**{"sigma_pt": rule} | method)
            names = {"artefact": f"Sample {sample}", "measurand": name, "unit": unit}
            series.append(Series(key=point.key, points=[point], method=own_method, **names))
    everyone = [Lab(key=f"key-{lab}", label=f"Institute {lab}") for lab in range(labs)]
    series.sort(key=lambda each: each.artefact)
    return Snapshot(comparison="SYNTHETIC-PT", labs=everyone, series=series)

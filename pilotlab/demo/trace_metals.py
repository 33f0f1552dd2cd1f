"""A synthetic round of a chemical proficiency test: four analytes in two samples, in duplicate."""

import random
from collections.abc import Iterator
from datetime import date

from analysis.services import enter_study
from comparisons.circulation.services import distribution, items
from comparisons.protocol.services import save_analytes
from comparisons.roster.services import add_labs
from comparisons.submissions.imports import import_table
from pilotlab.demo import synthetic
from pilotlab.demo.example import Example
from pilotlab.demo.proficiency import AUTHORISED_BY, PROVIDER
from reports.services import save_settings

IDENTIFIER = "SYNTHETIC-PT3"
TITLE = "Synthetic proficiency test of metals in rice flour"
SAMPLES = ["Sample A", "Sample B"]
METHODS = ["ICP-MS", "ICP-OES", "AAS"]
# The unit, σ_pt, the true value in each sample, the scatter between labs, and the decimals.
ANALYTES = {
    "Cadmium": ("mg/kg", "horwitz", (0.60, 0.42), 0.11, 3),
    "Lead": ("µg/kg", "15%", (85.0, 120.0), 0.12, 1),
    "Zinc": ("mg/kg", "robust", (45.0, 31.0), 0.06, 1),
    "Calcium": ("g/kg", "0.02", (0.240, 0.310), 0.06, 3),
}
SIGNING_IN = ["Beta", "Gamma"]  # These have an account in the demo.
LABS = [*SIGNING_IN, *(f"Lab {number}" for number in range(301, 323))]
DISPATCHED, CLOSES = date(2025, 9, 1), date(2025, 10, 17)
CENSORED = {
    ("Lab 305", "Sample A", "Lead"): "<100",
    ("Lab 311", "Sample A", "Lead"): "not detected",
    ("Lab 311", "Sample B", "Lead"): "<50",
}
LEFT_OUT = {("Lab 303", "Calcium"), ("Lab 308", "Lead"), ("Lab 317", "Calcium")}
FACTORS = {("Gamma", "Cadmium"): 1.6, ("Lab 314", "Zinc"): 0.8, ("Lab 320", "Calcium"): 1.22}


def results() -> Iterator[str]:
    draw = random.Random(17)
    yield "Lab,Sample,Analyte,Unit,Result 1,Result 2,U,k,Method"
    for number, lab in enumerate(LABS):
        method = METHODS[0 if number % 2 else 2 if number % 5 == 0 or number == 2 else 1]
        for analyte, (unit, _, levels, scatter, places) in ANALYTES.items():
            bias = FACTORS.get((lab, analyte)) or draw.gauss(1, scatter * 0.85)
            for sample, level in zip(SAMPLES, levels, strict=True):
                own = level * bias * draw.gauss(1, scatter * 0.4)
                cells = [f"{own * draw.gauss(1, scatter / 4):.{places}f}" for _ in range(2)]
                stated = f"{own * scatter * 2:.{places}f},2" if number % 3 else ","
                if limit := CENSORED.get((lab, sample, analyte)):
                    cells, stated = [limit, limit], ","
                if (lab, analyte) not in LEFT_OUT:
                    yield ",".join([lab, sample, analyte, unit, *cells, stated, method])


def study(bottles: int, seed: int) -> bytes:
    draw, lines = random.Random(seed), ["Sample,Analyte,Item,Result 1,Result 2"]
    for analyte, (_, _, levels, scatter, places) in ANALYTES.items():
        for sample, level in zip(SAMPLES, levels, strict=True):
            for bottle in range(bottles):
                own = level * draw.gauss(1, scatter / 12)
                cells = (f"{own * draw.gauss(1, scatter / 8):.{places + 1}f}" for _ in range(2))
                lines.append(",".join([sample, analyte, str(seed + bottle), *cells]))
    return "\n".join(lines).encode()


def load() -> Example:
    example = Example(
        identifier=IDENTIFIER,
        kind="proficiency-test",
        title=TITLE,
        template="test-items",
        provenance=synthetic.PROVENANCE,
    )
    pilot = example.pilot
    analytes = [
        {"name": name, "unit": unit, "sigma_pt": sigma_pt, "methods": METHODS}
        for name, (unit, sigma_pt, *_) in ANALYTES.items()
    ]
    save_analytes(pilot, samples=SAMPLES, analytes=analytes, replicates=2)
    synthetic.add_labs(example, SIGNING_IN)
    others = [lab for lab in LABS if lab not in SIGNING_IN]
    add_labs(pilot, labs=[{"acronym": lab, "name": f"Synthetic {lab}"} for lab in others])
    example.publish_protocol()

    distribution.set_dates(pilot, dispatch_on=DISPATCHED, closes_on=CLOSES)
    for artefact in example.comparison.artefacts.all():
        numbers = [f"{artefact.name[-1]}-{number:03}" for number in range(1, len(LABS) + 3)]
        items.add_items(pilot, artefact_id=artefact.id, numbers=numbers)
    items.assign_at_random(pilot)
    enter_study(pilot, kind="homogeneity", content=study(10, 101))
    enter_study(pilot, kind="stability", content=study(3, 201))
    distribution.dispatch(pilot, on=DISPATCHED, carrier="Synthetic Freight")
    import_table(pilot, name="results.csv", content="\n".join(results()).encode())
    example.evaluate()
    save_settings(pilot, provider=PROVIDER, authorised_by=AUTHORISED_BY)
    return example

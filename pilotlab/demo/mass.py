"""A synthetic key comparison of mass: two drifting kilograms, each in a petal of its own."""

import random
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from analysis.services import choose_method
from comparisons.circulation.models import Visit
from comparisons.circulation.planning.generation import Generate
from comparisons.circulation.services.schedule import apply_change
from comparisons.protocol.presets import preset_measurand
from comparisons.protocol.services import save_artefact, save_measurand, save_terms
from pilotlab.demo import synthetic
from pilotlab.demo.example import Example
from pilotlab.demo.review import send_to_review

IDENTIFIER = "SYNTHETIC-K4"
TITLE = "Synthetic key comparison of 1 kg mass standards"
START = date(2023, 1, 9)
WEEKS = 10
PETALS = {"Kilogram A": ["Beta", "Gamma", "Delta"], "Kilogram B": ["Epsilon", "Zeta", "Eta"]}
# In µg: the excess over 1 kg on the first day, and the gain in a year.
STANDARDS = {"Kilogram A": (312, 45), "Kilogram B": (178, -30), "Kilogram C": (540, 0)}
# In µg: each lab's own error, and its expanded uncertainty.
LABS = {
    "Alpha": (2, 12),
    "Beta": (-6, 18),
    "Gamma": (9, 24),
    "Delta": (-4, 16),
    "Epsilon": (7, 20),
    "Zeta": (-11, 28),
    "Eta": (3, 14),
    "Theta": (15, 32),
}
CORRELATION = 0.8  # Between the pilot's runs, which rest on one national prototype.


def result(lab: str, standard: str, day: date) -> tuple[str, str]:
    """The mass and its expanded uncertainty in kg, the mass with twelve significant digits."""
    (excess, gain), (error, expanded) = STANDARDS[standard], LABS[lab]
    scatter = random.Random(f"{lab} {standard} {day}").gauss(0, expanded / 6)
    micrograms = excess + gain * (day - START).days / 365 + error + scatter
    mass = 1 + Decimal(f"{micrograms:.2f}").scaleb(-9)
    return f"{mass:f}", f"{Decimal(expanded).scaleb(-9):f}"


def form(lab: str, standard: str, day: date) -> bytes:
    mass, expanded = result(lab, standard, day)
    return f"Date,Mass (kg),U (kg),k\n{day},{mass},{expanded},2\n".encode()


def load() -> Example:
    example = set_up(IDENTIFIER, "key", TITLE, PETALS)
    save_terms(example.pilot, method="gls")
    synthetic.add_labs(example, [synthetic.PILOT_LAB])
    for standard, labs in PETALS.items():
        artefact = synthetic.measurands(example)[standard].artefact_id
        synthetic.add_labs(example, labs, artefact_ids=[artefact])
        plan_petal(example, standard, labs, START)
    example.publish_protocol()
    measure(example)
    method = {"name": "gls", "drift": True}
    choose_method(example.pilot, method=method, join_loops=True, loop_correlation=CORRELATION)
    example.evaluate()
    send_to_review(example.pilot)
    return example


def set_up(identifier: str, kind: str, title: str, standards: Iterable[str]) -> Example:
    example = Example(
        identifier=identifier,
        kind=kind,
        title=title,
        template="any",
        provenance=synthetic.PROVENANCE,
    )
    save_terms(example.pilot, weeks_per_lab=WEEKS)
    measurand = preset_measurand("stated", reading_unit="kg")
    measurand.update(name="Mass", symbol="m")
    for standard in standards:
        artefact = save_artefact(example.pilot, name=standard, type="Stainless steel, 1 kg")
        save_measurand(example.pilot, artefact_id=artefact.id, **measurand)
    return example


def plan_petal(example: Example, standard: str, labs: Iterable[str], start: date) -> None:
    petal = Generate(
        name=f"Petal {standard[-1]}",
        artefact_ids=[synthetic.measurands(example)[standard].artefact_id],
        lab_ids=[example.labs[lab].id for lab in labs],
        hub_id=example.labs[synthetic.PILOT_LAB].id,
        start=start,
        weeks_per_lab=WEEKS,
    )
    apply_change(example.pilot, change=petal, tell=False)


def measure(example: Example) -> None:
    """All visits take place, and every form and budget that is not in yet comes in."""
    synthetic.travel_as_planned(example, synthetic.visits(example))
    for visit in synthetic.visits(example):
        if not visit.submissions.exists():
            _report(example, visit)
    synthetic.attach_budgets(example)


def _report(example: Example, visit: Visit) -> None:
    artefact = visit.artefacts.get()
    content = form(str(visit.participation), artefact.name, synthetic.day_of_measurement(visit))
    example.report(visit, artefact.measurands.get(), content)

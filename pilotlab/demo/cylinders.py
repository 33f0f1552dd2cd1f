"""A synthetic comparison of gas mixtures: each lab gets its own cylinder, and one is replaced."""

from datetime import date

from comparisons.circulation.models import Visit
from comparisons.circulation.parcels import items_of
from comparisons.circulation.questions import questions_for
from comparisons.circulation.services import checklists, distribution, items
from comparisons.circulation.services.item_values import enter_values
from comparisons.protocol.presets import preset_measurand
from comparisons.protocol.services import save_artefact, save_measurand, save_terms
from pilotlab.demo import synthetic
from pilotlab.demo.example import Example

IDENTIFIER = "SYNTHETIC-QM1"
TITLE = "Synthetic comparison of carbon monoxide in nitrogen"
DISPATCHED, RECEIVED, CLOSES = date(2025, 2, 3), date(2025, 2, 10), date(2025, 5, 30)
REPLACED = "Delta"
# In µmol/mol. The last two cylinders are spares.
VALUES = """item,value,u,u_common
CO-101,50.112,0.011,0.015
CO-102,49.871,0.010,0.015
CO-103,50.347,0.012,0.015
CO-104,49.655,0.010,0.015
CO-105,50.020,0.011,0.015
CO-106,50.233,0.011,0.015
CO-107,49.948,0.010,0.015
"""
# Each lab's result for the cylinder that it measured, with its expanded uncertainty.
RESULTS = {
    "Beta": ("50.131", "0.060"),
    "Gamma": ("49.83", "0.12"),
    "Delta": ("50.26", "0.10"),
    "Epsilon": ("49.642", "0.045"),
    "Zeta": ("50.21", "0.14"),
}


def load() -> Example:
    example = Example(
        identifier=IDENTIFIER,
        kind="key",
        title=TITLE,
        template="distribution",
        provenance=synthetic.PROVENANCE,
    )
    pilot = example.pilot
    save_terms(pilot, method="assigned")
    artefact = save_artefact(pilot, name="Gas cylinder", type="Aluminium, 10 L")
    stated = preset_measurand("stated", reading_unit="µmol/mol")
    stated.update(name="Amount fraction", symbol="x")
    measurand = save_measurand(pilot, artefact_id=artefact.id, **stated)
    synthetic.add_labs(example, RESULTS)
    example.publish_protocol()

    distribution.set_dates(pilot, dispatch_on=DISPATCHED, closes_on=CLOSES)
    numbers = [line.split(",")[0] for line in VALUES.splitlines()[1:]]
    cylinders = items.add_items(pilot, artefact_id=artefact.id, numbers=numbers)
    visits = {str(visit.participation): visit for visit in synthetic.visits(example)}
    given = {item.id: visits[lab].id for item, lab in zip(cylinders, RESULTS, strict=False)}
    items.assign_items(pilot, visits=given)
    enter_values(pilot, content=VALUES.encode())
    distribution.dispatch(pilot, on=DISPATCHED, carrier="Synthetic Freight")
    for visit in visits.values():
        _receive(example, visit, RECEIVED)

    broken = items_of(example.comparison).get(visit=visits[REPLACED])
    items.replace_item(pilot, item_id=broken.id, spare_id=cylinders[5].id, reason="It leaks.")
    # The log takes today's date, and the example lies in the past.
    example.comparison.events.update(started_on=date(2025, 2, 12))
    distribution.dispatch(pilot, on=date(2025, 2, 17), carrier="Synthetic Freight")
    _receive(example, visits[REPLACED], date(2025, 2, 24))

    for lab, (value, expanded) in RESULTS.items():
        form = f"Date,Amount fraction (µmol/mol),U (µmol/mol),k\n2025-04-07,{value},{expanded},2\n"
        example.report(visits[lab], measurand, form.encode(), reported_on=CLOSES)
    synthetic.attach_budgets(example)
    example.evaluate()
    return example


def _receive(example: Example, visit: Visit, on: date) -> None:
    answers = {each.key: each.answers[0] for each in questions_for(visit, "receipt")}
    own = example.access(str(visit.participation))
    checklists.confirm_receipt(own, visit_id=visit.id, on=on, answers=answers)

"""A synthetic bilateral comparison of mass, linked by the pilot to the key comparison."""

from datetime import date

from analysis.services import link_to_comparison, set_transfer_standard
from comparisons.protocol.models import Measurand
from comparisons.protocol.services import save_terms
from pilotlab.demo import mass, synthetic
from pilotlab.demo.example import Example

IDENTIFIER = "SYNTHETIC-K4.1"
TITLE = "Synthetic bilateral comparison of a 1 kg mass standard"
START = date(2024, 9, 2)
STANDARD, PARENT_STANDARD = "Kilogram C", "Kilogram A"
NEWCOMER = "Theta"


def load() -> Example:
    example = mass.set_up(IDENTIFIER, "bilateral", TITLE, [STANDARD])
    save_terms(example.pilot, parent=mass.IDENTIFIER)
    synthetic.add_labs(example, [synthetic.PILOT_LAB, NEWCOMER])
    mass.plan_petal(example, STANDARD, [NEWCOMER], START)
    example.publish_protocol()
    mass.measure(example)
    own = synthetic.measurands(example)[STANDARD]
    parent = Measurand.objects.get(
        artefact__comparison__identifier=mass.IDENTIFIER, artefact__name=PARENT_STANDARD
    )
    set_transfer_standard(example.pilot, measurand_id=own.id, source="range")
    link_to_comparison(
        example.pilot, measurand_id=own.id, parent_measurand_id=parent.id, provisional=True
    )
    example.evaluate()
    return example

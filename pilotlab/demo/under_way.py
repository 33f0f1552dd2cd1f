"""A synthetic comparison in mid-circulation, so that every role has something to do."""

import random
from datetime import timedelta

from django.utils import timezone

from analysis.screening.services import request_check
from comparisons.circulation.models import Checklist, Visit
from comparisons.circulation.planning.generation import Generate
from comparisons.circulation.questions import questions_for
from comparisons.circulation.services.checklists import confirm_receipt
from comparisons.circulation.services.schedule import apply_change
from comparisons.protocol.presets import preset_measurand
from comparisons.protocol.services import save_artefact, save_measurand
from comparisons.roster.services import add_lab
from pilotlab.demo import synthetic
from pilotlab.demo.example import AIR_SPEED, Example

IDENTIFIER = "SYNTHETIC-K5"
POINTS = ["2", "5", "10", "20"]
# The errors of the labs that have reported. Delta has shipped and owes its form.
ERRORS = {"Alpha": 0.001, "Beta": -0.002, "Gamma": 0.021}
LABS = [*ERRORS, "Delta", "Epsilon", "Zeta"]
SENSOR = "Shock sensor on the lid"


def load() -> Example:
    example = Example(
        identifier=IDENTIFIER,
        kind="key",
        title="Synthetic comparison of air speed, under way",
        template="air-speed-key",
        provenance=synthetic.PROVENANCE,
    )
    pilot = example.pilot
    artefact = save_artefact(
        pilot, name="Vane anemometer", parts=["Probe", "Display unit", "Cable"], sensors=[SENSOR]
    )
    measurand = save_measurand(
        pilot,
        artefact_id=artefact.id,
        axes=AIR_SPEED,
        points=POINTS,
        tolerance_percent="5",
        **preset_measurand("ratio", reading_unit="m/s"),
    )
    synthetic.add_labs(example, LABS[:-1])
    example.add_lab(LABS[-1], name=synthetic.lab_name(LABS[-1]))  # It has yet to register.
    example.publish_protocol()
    hub, *others = (lab.id for lab in example.labs.values())
    # At four weeks a lab, the fifth received the case two days ago.
    start = timezone.localdate() - timedelta(weeks=16, days=2)
    plan = Generate(artefact_ids=[artefact.id], lab_ids=others, hub_id=hub, start=start)
    apply_change(pilot, change=plan, tell=False)
    synthetic.travel_as_planned(example, synthetic.visits(example)[:4])
    stays = synthetic.visits(example)
    for visit in stays[: len(ERRORS)]:
        example.report(visit, measurand, _form(str(visit.participation)))
    request_check(pilot, submission_id=stays[2].submissions.get().id)
    _receive_after_a_shock(example, stays[4])
    add_lab(pilot, acronym="Eta", name=synthetic.lab_name("Eta"), contact_email="eta@example.org")
    return example


def _form(lab: str) -> bytes:
    draw = random.Random(lab)
    lines = ["point,reference,indicated,value,U,k"]
    for point in POINTS:
        indicated = round(float(point) * draw.uniform(0.99, 1.01), 3)
        reference = round(indicated * (1.004 + ERRORS[lab] + draw.gauss(0, 0.001)), 3)
        lines.append(
            f"{point},{reference:.3f},{indicated:.3f},{reference / indicated:.4f},0.0080,2"
        )
    return "\n".join(lines).encode()


def _receive_after_a_shock(example: Example, visit: Visit) -> None:
    assert visit.planned_start
    answers = {
        question.key: question.answers[question.label == SENSOR]
        for question in questions_for(visit, Checklist.Kind.RECEIPT)
    }
    own = example.access(str(visit.participation))
    confirm_receipt(own, visit_id=visit.id, on=visit.planned_start, answers=answers)

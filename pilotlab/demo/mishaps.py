"""A synthetic comparison at low air speeds, in which much goes wrong."""

import random
from collections.abc import Iterable
from datetime import date
from math import sqrt

from analysis.services import add_scenario, exclude_results, set_transfer_standard
from comparisons.circulation.models import Event, Visit
from comparisons.circulation.planning.changes import Delay, Insert
from comparisons.circulation.planning.generation import Generate
from comparisons.circulation.services.events import log_event
from comparisons.circulation.services.schedule import apply_change
from comparisons.protocol.presets import preset_measurand
from comparisons.protocol.services import save_artefact, save_measurand
from comparisons.roster.services import change_lab
from pilotlab.demo import synthetic
from pilotlab.demo.example import AIR_SPEED, Example
from reports.services import save_settings

IDENTIFIER = "SYNTHETIC-S3"
TITLE = "Synthetic comparison of low air speed, 0.2 m/s to 4.5 m/s"
PITOT, THERMAL = "Pitot tube", "Thermal anemometer"
POINTS = ["0.2", "0.3", "0.4", "0.5", "0.7", "1", "1.5", "2", "2.5", "3", "3.5", "4", "4.5"]
# Each lab's uncertainty, as a multiple of the usual one.
LABS = {
    "Alpha": 0.8,
    "Beta": 1.0,
    "Gamma": 1.2,
    "Delta": 0.9,
    "Epsilon": 1.5,
    "Zeta": 1.0,
    "Eta": 1.1,
    "Theta": 1.3,
    "Iota": 1.4,
    "Kappa": 1.0,
}
LATE_JOINERS = {"Iota": date(2022, 9, 5), "Kappa": date(2023, 2, 20)}
BIASED = "Zeta"
EXTRA_POINT = ("Gamma", "5")
START = date(2022, 1, 10)
PETALS = (4, 3)
CUSTOMS = ("Delta", 304)  # On the way to this lab, for so many days.
FAILED_ON = date(2023, 8, 14)  # Between Iota and Kappa.
FAILURE = "The sensor was bent in transport, as the pilot's last run showed."
BIAS = "Its reference reads high at every point. It confirmed its results when asked."
EVERY_LAB = "With all laboratories"
_HEADINGS = {
    PITOT: "Set point (m/s);Reference air speed (m/s);Differential pressure (Pa);"
    "Air density (kg/m³);Pitot coefficient;U (%);k",
    THERMAL: "Set point (m/s);Reference value (m/s);Indicated value (m/s);Error (m/s);U (m/s);k",
}


def rows(lab: str, run: int, artefact: str, day: date) -> list[list[str]]:
    """A form's numbers: the point first, then the readings, and the result, U and k last."""
    draw = random.Random(f"{lab} {run} {artefact}")
    offset = 2.6 if lab == BIASED else random.Random(lab).uniform(-0.4, 0.4)
    found = []
    for point in POINTS + [EXTRA_POINT[1]] * (lab == EXTRA_POINT[0]):
        speed = float(point) * draw.uniform(0.99, 1.01)
        share = LABS[lab] * (0.008 + 0.004 / float(point))  # U over the speed
        reference = round(speed * (1 + share * (offset + draw.uniform(-0.3, 0.3))), 4)
        if artefact == PITOT:
            density = round(draw.uniform(1.17, 1.20), 4)
            pressure = float(f"{density / 2 * (speed / (0.998 - 0.006 / speed)) ** 2:.5g}")
            coefficient = reference / sqrt(2 * pressure / density)
            numbers = [f"{pressure:#.5g}", f"{density:.4f}", f"{coefficient:.4f}"]
            numbers.append(f"{100 * share:#.2g}")
        else:
            gain = 0.85 if day >= FAILED_ON else 1.012
            indicated = round(speed * gain + 0.01, 4)
            numbers = [f"{indicated:.4f}", f"{indicated - reference:.4f}"]
            numbers.append(f"{share * float(point):#.2g}")
        found.append([point, f"{reference:.4f}", *numbers, "2"])
    return found


def form(lab: str, run: int, artefact: str, day: date) -> bytes:
    """With decimal commas, as a spreadsheet in much of Europe writes it."""
    lines = [";".join(row).replace(".", ",") for row in rows(lab, run, artefact, day)]
    return "\n".join([_HEADINGS[artefact], *lines, ""]).encode()


def load() -> Example:
    example = Example(
        identifier=IDENTIFIER,
        kind="supplementary",
        title=TITLE,
        template="air-speed-key",
        provenance=synthetic.PROVENANCE,
    )
    pilot = example.pilot
    for name, preset in {PITOT: "pitot", THERMAL: "error"}.items():
        save_measurand(
            pilot,
            artefact_id=save_artefact(pilot, name=name).id,
            axes=AIR_SPEED,
            points=POINTS,
            tolerance_percent="10",
            **preset_measurand(preset, reading_unit="m/s"),
        )
    synthetic.add_labs(example, [lab for lab in LABS if lab not in LATE_JOINERS])
    _circulate(example)
    example.publish_protocol()
    report(example, synthetic.visits(example))
    synthetic.attach_budgets(example)
    _evaluate(example)
    return example


def _circulate(example: Example) -> None:
    pilot, measurands = example.pilot, synthetic.measurands(example)
    hub, *others = (lab.id for lab in example.labs.values())
    plan = Generate(
        artefact_ids=[each.artefact_id for each in measurands.values()],
        lab_ids=others,
        hub_id=hub,
        start=START,
        pattern="petals",
        petal_sizes=PETALS,
    )
    apply_change(pilot, change=plan, tell=False)
    stays = synthetic.visits(example)
    held = next(visit for visit in stays if str(visit.participation) == CUSTOMS[0])
    synthetic.travel_as_planned(example, stays[: stays.index(held)])
    delay = Delay(visit_id=held.id, days=CUSTOMS[1], cause="customs")
    apply_change(pilot, change=delay, reason="An import licence was missing.", tell=False)
    for acronym in LATE_JOINERS:
        synthetic.add_labs(example, [acronym])
        fit_in(example, acronym)
    synthetic.travel_as_planned(example, synthetic.visits(example))
    log_event(
        pilot,
        kind=Event.Kind.FAILURE,
        started_on=FAILED_ON,
        description=FAILURE,
        artefact_id=measurands[THERMAL].artefact_id,
    )


def fit_in(example: Example, acronym: str) -> None:
    """A late joiner measures before the pilot's last run. The records get the day of joining."""
    pilot, lab_id, day = example.pilot, example.labs[acronym].id, LATE_JOINERS[acronym]
    name = synthetic.lab_name(acronym)
    change_lab(pilot, participation_id=lab_id, acronym=acronym, name=name, joined_late_on=day)
    after = [visit for visit in synthetic.visits(example) if visit.loop_id][-2]
    assert after.loop_id
    visit = Insert(loop_id=after.loop_id, lab_id=lab_id, after_id=after.id)
    apply_change(pilot, change=visit, tell=False)
    event = example.comparison.events.get(description__startswith=f"Visit to {acronym}")
    log_event(
        pilot, event_id=event.id, kind=event.kind, started_on=day, description=event.description
    )


def report(example: Example, stays: Iterable[Visit]) -> None:
    """Every form of these visits that is not in yet."""
    measurands, all_visits = synthetic.measurands(example), synthetic.visits(example)
    for visit in stays:
        own = [each for each in all_visits if each.participation_id == visit.participation_id]
        day = synthetic.day_of_measurement(visit)
        for name, measurand in measurands.items():
            if not visit.submissions.filter(measurand=measurand).exists():
                content = form(str(visit.participation), own.index(visit) + 1, name, day)
                example.report(visit, measurand, content)


def _evaluate(example: Example) -> None:
    pilot = example.pilot
    for measurand in synthetic.measurands(example).values():
        set_transfer_standard(pilot, measurand_id=measurand.id, source="range")
    everybody = add_scenario(pilot, name=EVERY_LAB)
    main = example.comparison.scenarios.get(is_main=True)
    exclude_results(pilot, lab_id=example.labs[BIASED].id, reason=BIAS, scenario_id=main.id)
    example.evaluate()
    example.evaluate(scenario_id=everybody.id)
    save_settings(pilot, other_scenario_ids=[everybody.id])

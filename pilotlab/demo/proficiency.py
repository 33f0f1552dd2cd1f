"""A synthetic proficiency test: two anemometers, five labs under codes, and an outside analyst."""

from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal

from analysis.services import exclude_results, leave_unscored, set_transfer_standard
from comparisons.circulation.models import Visit
from comparisons.circulation.planning.generation import Generate
from comparisons.circulation.selectors import visits_of
from comparisons.circulation.services.schedule import apply_change
from comparisons.policy import Access
from comparisons.protocol.models import Measurand
from comparisons.protocol.presets import preset_measurand
from comparisons.protocol.services import save_artefact, save_measurand
from comparisons.roster.models import Role
from comparisons.roster.services import set_own_lab
from comparisons.submissions.services import submit_form
from pilotlab.demo import synthetic
from pilotlab.demo.example import AIR_SPEED, Example
from reports.services import save_settings

IDENTIFIER = "SYNTHETIC-PT2"
TITLE = "Synthetic proficiency test of anemometer calibration, 3 m/s to 30 m/s"
PITOT, VANE = "Pitot tube", "Vane anemometer"
POINTS = ["3", "5", "7", "10", "15", "20", "30"]
COORDINATING, LATE, OUTSIDE = "Alpha", "Gamma", "Omega"
LABS = ["Gamma", "Beta", "Delta", "Epsilon", "Alpha", OUTSIDE]  # In the order of travel.
START = date(2024, 2, 5)
# For each run: the relative errors in per cent, then their expanded uncertainties (k = 2).
# Beta is off at 3 m/s on the Pitot tube, and Gamma from 20 m/s on the vane anemometer.
RESULTS = {
    PITOT: {
        ("Omega", 1): ("0.62 0.41 0.30 0.22 0.15 0.11 0.08", "0.8 0.6 0.5 0.4 0.4 0.4 0.4"),
        ("Alpha", 1): ("0.95 0.18 0.52 0.05 0.31 -0.07 0.21", "1.4 1.0 0.8 0.7 0.6 0.6 0.6"),
        ("Beta", 1): ("3.84 0.93 0.61 0.48 0.02 0.29 -0.12", "1.6 1.2 1.0 0.8 0.8 0.7 0.7"),
        ("Gamma", 1): ("0.11 0.66 -0.04 0.39 0.44 0.35 0.40", "1.8 1.3 1.1 0.9 0.9 0.9 0.9"),
        ("Delta", 1): ("0.38 0.07 0.12 -0.10 -0.08 0.04 0.13", "1.2 0.9 0.8 0.7 0.7 0.7 0.7"),
        ("Omega", 2): ("0.48 0.52 0.23 0.28 0.10 0.16 0.04", "0.8 0.6 0.5 0.4 0.4 0.4 0.4"),
    },
    VANE: {
        ("Omega", 1): ("-3.10 -1.72 -0.95 -0.31 0.24 0.52 0.81", "1.0 0.8 0.7 0.6 0.6 0.6 0.6"),
        ("Alpha", 1): ("-2.71 -1.93 -0.70 -0.48 0.40 0.37 0.95", "1.5 1.1 0.9 0.8 0.7 0.7 0.7"),
        ("Beta", 1): ("-3.55 -1.31 -1.28 -0.02 0.05 0.74 0.58", "1.7 1.3 1.1 0.9 0.9 0.8 0.8"),
        ("Gamma", 1): ("-2.48 -1.50 -0.55 0.19 0.96 2.43 3.37", "1.9 1.4 1.2 1.0 1.0 1.0 1.0"),
        ("Epsilon", 1): ("-3.62 -2.20 -1.17 -0.66 -0.09 0.30 0.66", "2.0 1.5 1.3 1.1 1.0 1.0 1.0"),
        ("Omega", 2): ("-3.34 -1.58 -1.09 -0.20 0.13 0.61 0.70", "1.0 0.8 0.7 0.6 0.6 0.6 0.6"),
    },
}
NOT_ON_THE_VANE = "It measured the vane anemometer only to check its stability."
NOT_SCORED = "It measures for the provider, and is not a participant."
PROVIDER, AUTHORISED_BY = "Synthetic Provider of Proficiency Tests", "The head of the scheme"


def artefacts_of(lab: str) -> list[str]:
    return [name for name, runs in RESULTS.items() if (lab, 1) in runs]


def form(lab: str, run: int, artefact: str) -> str:
    lines = ["Set point (m/s),Reference value (m/s),Indicated value (m/s),Result (%),U (%),k"]
    errors, uncertainties = map(str.split, RESULTS[artefact][lab, run])
    for point, error, U in zip(POINTS, errors, uncertainties, strict=True):
        indicated = Decimal(point) * (1 + Decimal(error) / 100)
        lines.append(f"{point},{point}.0000,{indicated:.4f},{error},{U},2")
    return "\n".join(lines)


def report(pilot: Access, visits: Iterable[Visit], artefact: str) -> None:
    """Enter the forms of those visits that measure it, as having come by mail."""
    every = list(visits_of(pilot.comparison))
    measurand = Measurand.objects.get(
        artefact__comparison=pilot.comparison, artefact__name=artefact
    )
    for visit in visits:
        lab = str(visit.participation)
        own = [each for each in every if each.participation_id == visit.participation_id]
        if visit.shipped_on and artefact in artefacts_of(lab):
            taken = timedelta(days=45 if (lab, artefact) == (LATE, VANE) else 5)
            submit_form(
                pilot,
                visit_id=visit.id,
                measurand_id=measurand.id,
                name=f"{artefact}.csv",
                content=form(lab, own.index(visit) + 1, artefact).encode(),
                reported_on=visit.shipped_on + taken,
            )


def load() -> Example:
    example = Example(
        identifier=IDENTIFIER,
        kind="proficiency-test",
        title=TITLE,
        template="air-speed-proficiency",
        provenance=synthetic.PROVENANCE,
    )
    pilot = example.pilot
    artefacts = {name: save_artefact(pilot, name=name).id for name in RESULTS}
    for artefact_id in artefacts.values():
        save_measurand(
            pilot,
            artefact_id=artefact_id,
            axes=AIR_SPEED,
            points=POINTS,
            tolerance_percent="5",
            **preset_measurand("relative-error", reading_unit="m/s"),
        )
    for lab in LABS:
        own = [artefacts[name] for name in artefacts_of(lab)]
        example.add_lab(lab, name=synthetic.lab_name(lab), artefact_ids=own)
        example.register(lab)
    for role, lab in ((Role.COORDINATOR, COORDINATING), (Role.ANALYST, OUTSIDE)):
        membership = example.comparison.memberships.get(role=role)
        set_own_lab(pilot, membership_id=membership.id, participation_id=example.labs[lab].id)
    example.publish_protocol()

    *others, hub = (lab.id for lab in example.labs.values())
    plan = Generate(artefact_ids=list(artefacts.values()), lab_ids=others, hub_id=hub, start=START)
    apply_change(pilot, change=plan, tell=False)
    synthetic.travel_as_planned(example, synthetic.visits(example))
    visits = synthetic.visits(example)
    for name in RESULTS:
        report(pilot, visits, name)

    analyst, measurands = example.access(Role.ANALYST), synthetic.measurands(example)
    for measurand in measurands.values():
        set_transfer_standard(analyst, measurand_id=measurand.id, source="range", lab_id=hub)
    exclude_results(analyst, lab_id=hub, measurand_id=measurands[VANE].id, reason=NOT_ON_THE_VANE)
    leave_unscored(analyst, lab_id=hub, reason=NOT_SCORED)
    example.evaluate()
    save_settings(pilot, provider=PROVIDER, authorised_by=AUTHORISED_BY)
    return example

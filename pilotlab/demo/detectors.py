"""A synthetic star: each lab's own detectors, measured by the lab, the pilot and the lab again."""

from collections.abc import Sequence
from datetime import date
from random import Random

from analysis.services import drop_artefact, set_transfer_standard
from comparisons.circulation.services.own_artefacts import add_own_artefacts
from comparisons.protocol.models import Measurand
from comparisons.protocol.services import save_artefact, save_measurand, save_terms
from pilotlab.demo import synthetic
from pilotlab.demo.example import Example, form_file

IDENTIFIER = "SYNTHETIC-S2"
TITLE = "Synthetic star comparison of spectral responsivity"
START = date(2025, 2, 3)
WAVELENGTHS = range(400, 901, 20)
# Each lab's relative bias at 650 nm, and its expanded uncertainty in per cent.
LABS = {
    synthetic.PILOT_LAB: (0.0, "0.16"),
    "Beta": (0.0007, "0.20"),
    "Gamma": (-0.0014, "0.30"),
    "Delta": (0.0019, "0.24"),
}
UNSTABLE = "Gamma PD2"


def load(wavelengths: Sequence[int] = WAVELENGTHS, each: int = 2) -> Example:
    example = Example(
        identifier=IDENTIFIER, kind="supplementary", title=TITLE, provenance=synthetic.PROVENANCE
    )
    pilot = example.pilot
    save_terms(pilot, arrangement="own-artefacts", method="cutoff")
    model = save_artefact(pilot, name="Photodiode", type="Silicon photodiode")
    save_measurand(
        pilot,
        artefact_id=model.id,
        name="Spectral responsivity",
        unit="A/W",
        axes=[{"name": "Wavelength", "unit": "nm"}],
        points=[str(wavelength) for wavelength in wavelengths],
    )
    synthetic.add_labs(example, LABS)
    names = {
        lab.id: [f"{acronym} PD{n}" for n in range(1, each + 1)]
        for acronym, lab in example.labs.items()
        if not lab.is_pilot
    }
    add_own_artefacts(pilot, like_id=model.id, names=names, start=START)
    example.publish_protocol()
    _measure(example, wavelengths)
    measurands = synthetic.measurands(example)
    set_transfer_standard(pilot, measurand_id=measurands[UNSTABLE].id, source="range")
    reason = "Its responsivity fell by 0.4 % between the rounds."
    drop_artefact(pilot, artefact_id=measurands[UNSTABLE].artefact_id, reason=reason)
    example.evaluate()
    return example


def _measure(example: Example, wavelengths: Sequence[int]) -> None:
    synthetic.travel_as_planned(example, synthetic.visits(example))
    seen: set[tuple[str, str]] = set()
    for visit in synthetic.visits(example):
        lab = str(visit.participation)
        bias, expanded = LABS[lab]
        for measurand in Measurand.objects.filter(artefact__visits=visit):
            name = measurand.artefact.name
            is_back = (lab, name) in seen
            seen.add((lab, name))
            noise, efficiency = Random(f"{lab}{name}{is_back}"), Random(name).uniform(0.66, 0.7)
            loss = 0.004 * (is_back and name == UNSTABLE)
            rows = []
            for wavelength in wavelengths:
                error = bias * wavelength / 650 - loss + noise.gauss(0, 0.0002)
                value = f"{efficiency * wavelength / 1239.84 * (1 + error):.6f}"
                rows.append({"point": str(wavelength), "value": value, "U (%)": expanded, "k": "2"})
            example.report(visit, measurand, form_file(rows, rows[0]))

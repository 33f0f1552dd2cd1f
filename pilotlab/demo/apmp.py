"""APMP.M.FF-K3.2020, a regional key comparison that is linked to CCM.FF-K3.2011."""

from datetime import date

from analysis.services import link_to_comparison, set_transfer_standard
from comparisons.protocol.models import Measurand
from comparisons.protocol.presets import preset_measurand
from comparisons.protocol.services import save_artefact, save_measurand, save_section, save_terms
from pilotlab.demo import ccm
from pilotlab.demo.example import AIR_SPEED, Example, form_file, published
from reports.services import save_settings

IDENTIFIER = "APMP.M.FF-K3.2020"
FOLDER = "apmp-m-ff-k3-2020"
PILOT_LAB = "CMS"
PROVENANCE = (
    "Recomputed from the figures in J. Y. Chen et al., final report of APMP.M.FF-K3.2020 (CIPM MRA "
    "Comparison reports 07003, 2026, CC BY 4.0; pilot CMS). This is not the official report. The "
    "pilot measured five times; its one published result stands here for its first visit."
)
PURPOSE = (
    "An ultrasonic anemometer travels to seven laboratories. NMIJ, NIM and CMS also took part in "
    "CCM.FF-K3.2011, and link the others to its reference value."
)
PARENT_REPORT = (
    "Final report of the CIPM key comparison of air speed, 0.5 m/s to 40 m/s (CCM.FF-K3.2011), "
    "March 2017."
)
DESCRIPTION = "It returned to the pilot four times, so the pilot measured it five times."


def load() -> Example:
    example, measurand = measured()
    pilot = example.pilot
    set_transfer_standard(
        pilot, measurand_id=measurand.id, values=_u_ts(), percent=True, placement="reference"
    )
    parent = Measurand.objects.get(
        artefact__comparison__identifier=ccm.IDENTIFIER, artefact__name=measurand.artefact.name
    )
    link_to_comparison(
        pilot, measurand_id=measurand.id, parent_measurand_id=parent.id, provisional=True
    )
    example.evaluate()
    save_settings(pilot, parent_citation=PARENT_REPORT)
    return example


def _u_ts() -> dict[str, str]:
    return {row["point"]: row["u_ts_percent"] for row in published(FOLDER, "transfer_standard.csv")}


def measured() -> tuple[Example, Measurand]:
    """With every published form in, and nothing decided."""
    example = Example(
        identifier=IDENTIFIER,
        kind="key",
        title="APMP key comparison of air speed, 0.5 m/s to 30 m/s",
        provenance=PROVENANCE,
    )
    pilot, artefact = example.pilot, ccm.ARTEFACTS["ultrasonic"]
    save_section(pilot, title="Purpose", text=PURPOSE)
    save_terms(pilot, parent=ccm.IDENTIFIER)
    measurand = save_measurand(
        pilot,
        artefact_id=save_artefact(pilot, name=artefact, description=DESCRIPTION).id,
        axes=AIR_SPEED,
        points=list(_u_ts()),
        **preset_measurand("ratio", reading_unit="m/s"),
    )
    stays = published(FOLDER, "visits.csv")
    for lab in dict.fromkeys(row["lab"] for row in stays):
        example.add_lab(lab, is_pilot=lab == PILOT_LAB)
        example.register(lab)
    example.publish_protocol()

    results, reported = published(FOLDER, "results.csv"), set()
    for stay in stays:
        lab, dates = stay["lab"], (date.fromisoformat(stay[end]) for end in ("from", "to"))
        visit = example.past_visit(lab, *dates)
        if lab not in reported:
            reported.add(lab)
            rows = [row for row in results if row["lab"] == lab]
            example.report(visit, measurand, form_file(rows, ["point", "value", "U", "k"]))
    return example, measurand

"""The capabilities that the laboratories of CCM.FF-K3.2011 claimed, as its report prints them."""

from collections import defaultdict

from analysis.services import state_claim
from comparisons.protocol.models import Measurand
from pilotlab.demo.example import Example, published


def state_published_claims(example: Example, measurand: Measurand, table: str = "cmc.csv") -> None:
    pieces, verdicts = defaultdict(list), {}
    for row in published("ccm-ff-k3-2011", table):
        if " to " in row["U_formula"]:  # Only the two ends of that claim are published.
            continue
        unit = "percent" if row["U_unit"] == "%" else "point"
        piece = {"formula": row["U_formula"], "unit": unit}
        if row.get("range_unit", "m/s") == "m/s":  # One range is of fringe spacings.
            piece |= {"low": row["from"], "high": row["to"]}
        pieces[row["lab"]].append(piece)
        verdicts[row["lab"]] = f"The published report finds: {row['published_verdict']}."
    for acronym, own in pieces.items():
        state_claim(
            example.pilot,
            measurand_id=measurand.id,
            lab_id=example.labs[acronym].id,
            pieces=own,
            conclusion=verdicts[acronym],
        )

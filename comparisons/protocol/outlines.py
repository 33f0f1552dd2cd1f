"""The templates that a new protocol starts from: its terms, prose and checklists.

The prose states no figure that the structured parts hold, so the two cannot disagree.
"""

from dataclasses import dataclass, field
from typing import Any

from comparisons.protocol.models import Protocol

PRIVACY_STATEMENT = (
    "The pilot stores the names, addresses and telephone numbers given here in order to run this "
    "comparison, and keeps them with its records. The pilot and the coordinator can see them. The "
    "lab that ships the artefacts to you sees your contact and shipping address, and passes them "
    "to the carrier. Write to the pilot to have your details corrected."
)


@dataclass(frozen=True)
class Outline:
    title: str
    sections: dict[str, str] = field(default_factory=dict)
    terms: dict[str, Any] = field(default_factory=dict)
    receipt: tuple[str, ...] = ()
    shipment: tuple[str, ...] = ()
    kind: str = ""  # Of the comparison, where its text suits only one.


_GENERAL = {
    "Purpose": (
        "The comparison tests whether the participants' results agree within their stated "
        "uncertainties."
    ),
    "Handling": (
        "Inspect the shipping case as soon as it arrives, and confirm the receipt. If anything is "
        "damaged or missing, or a shock sensor has been activated, do not measure until the pilot "
        "has answered.\n\nLet the artefacts reach the temperature of the laboratory before use. Do "
        "not open, adjust or repair them, and change none of their settings."
    ),
    "Measurement": (
        "Use the procedure and the equipment of your routine calibrations. Skip the set points "
        "that lie outside your range. Record temperature, humidity and pressure before and after "
        "the measurements."
    ),
    "Transport, customs and costs": (
        "Pack the artefacts as they arrived, and ship them insured to the next lab on the "
        "schedule. Each lab pays for its own measurements, for the transport to the next lab, and "
        "for customs charges in its own country.\n\nIf an ATA carnet travels with the artefacts, "
        "keep it outside the shipping case and have it stamped at every border. Tell the pilot of "
        "any delay at once."
    ),
    "Reporting": (
        "Fill in one report form for each measurand, and send it with the uncertainty budget, the "
        "calibration certificate and a description of the facility. State the coverage factor of "
        "every expanded uncertainty. Do not discuss your results with other participants before "
        "the first draft of the report has been released."
    ),
}
_AIR_SPEED = _GENERAL | {
    "Purpose": (
        "The comparison determines the degrees of equivalence of the participants' air speed "
        "standards, as evidence for their calibration and measurement capabilities."
    ),
    "Measurement": (
        "Mount each artefact in the test section as its description says, aligned with the flow. "
        "At each set point let the flow settle, then read the reference and the artefact over the "
        "same interval.\n\nCorrect the reference air speed for blockage and for the position of "
        "the reference, as you would for a customer, and describe these corrections. Skip the set "
        "points that lie outside your range. Record temperature, humidity and pressure before and "
        "after the measurements."
    ),
}
_PROFICIENCY = _AIR_SPEED | {
    "Purpose": (
        "The proficiency test lets each participant check its routine calibration of anemometers "
        "against an assigned value."
    ),
    "Confidentiality and appeals": (
        "Reports show results under random codes only, and each lab learns only its own code. A "
        "lab that disagrees with its evaluation may appeal to the coordinator within the period "
        "given under the deadlines."
    ),
}
_DISTRIBUTION = _GENERAL | {
    "Handling": (
        "Inspect the parcel as soon as it arrives, and confirm the receipt. If an item is damaged "
        "or missing, do not measure until the pilot has answered. The pilot may send a "
        "replacement.\n\nDo not tell other participants the number of your item."
    ),
    "Measurement": "Use the procedure and the equipment of your routine work.",
    "Transport, customs and costs": (
        "The pilot sends each lab its own item. The schedule says whether it must be returned. "
        "Each lab pays for its own measurements, and for customs charges in its own country."
    ),
    "Reporting": (
        "Fill in one report form for each measurand by the closing date. State the coverage "
        "factor of every expanded uncertainty. Do not discuss your results with other "
        "participants before the first draft of the report has been released."
    ),
}
_TEST_ITEMS = {
    "Purpose": (
        "The proficiency test lets each participant check its routine results against an "
        "assigned value."
    ),
    "Handling": (
        "Inspect the parcel as soon as it arrives, and confirm the receipt. If a test item is "
        "damaged or missing, do not analyse it until the provider has answered. The provider may "
        "send a replacement."
    ),
    "Measurement": (
        "Treat the test items as you treat routine samples, and use your routine methods. Leave "
        "out the analytes that you do not determine."
    ),
    "Reporting": (
        "Report your results by the closing date, in the units of the form. Do not discuss them "
        "with other participants before the report has been released."
    ),
    "Confidentiality and appeals": _PROFICIENCY["Confidentiality and appeals"],
}
_AUDIT = _GENERAL | {
    "Purpose": (
        "The audit lets a laboratory check its routine measurement against a reference value. "
        "The laboratories take part one after another, and each gets its own report."
    ),
    "Measurement": "Use the procedure and the equipment of your routine work.",
    "Transport, customs and costs": (
        "The pilot sends you the artefact. Ship it back to the pilot, insured, by the day in the "
        "schedule. Each lab pays for its own measurements, and for customs charges in its own "
        "country."
    ),
    "Reporting": (
        "Fill in one report form for each measurand, and state the coverage factor of every "
        "expanded uncertainty. Your report shows the reference value, and other laboratories will "
        "measure the same artefact. So do not tell anybody that value or your results, except "
        "your accreditation body."
    ),
}
_OWN_ARTEFACTS = _GENERAL | {
    "Transport, customs and costs": (
        "Each lab measures its own artefacts and ships them insured to the pilot. The pilot "
        "measures them and sends them back, and the lab measures them again. Each lab pays for "
        "its own measurements, and for customs charges in its own country."
    ),
}
_RECEIPT = ("The serial numbers match the protocol",)
_SHIPMENT = (
    "The settings are as they were on arrival",
    "The customs papers are outside the shipping case",
)
_AMBIENT = {"temperature_min": "18", "temperature_max": "28"}

OUTLINES = {
    "air-speed-key": Outline("Air-speed key comparison", _AIR_SPEED, _AMBIENT, _RECEIPT, _SHIPMENT),
    "air-speed-proficiency": Outline(
        "Air-speed proficiency test",
        _PROFICIENCY,
        _AMBIENT | {"exclusion": "sequential"},
        _RECEIPT,
        _SHIPMENT,
    ),
    "any": Outline("Any measurand", _GENERAL, {}, _RECEIPT, _SHIPMENT),
    "audit": Outline(
        "Continuous measurement audit",
        _AUDIT,
        {"method": "reference-lab", "lab_reports": Protocol.LabReports.BY_STAFF.value},
        _RECEIPT,
        _SHIPMENT,
        kind="proficiency-test",
    ),
    "distribution": Outline(
        Protocol.Arrangement.DISTRIBUTION.label,
        _DISTRIBUTION,
        {"arrangement": Protocol.Arrangement.DISTRIBUTION.value},
    ),
    "test-items": Outline(
        "Proficiency test of analytes in samples",
        _TEST_ITEMS,
        {
            "arrangement": Protocol.Arrangement.DISTRIBUTION.value,
            "method": "algorithm-a",
            "verdict_by": "z-or-z-prime",
            "uncertainty": "optional",
            "censored": "leave-out",
            "joint_form": True,
        },
        kind="proficiency-test",
    ),
    "own-artefacts": Outline(
        Protocol.Arrangement.OWN_ARTEFACTS.label,
        _OWN_ARTEFACTS,
        {"arrangement": Protocol.Arrangement.OWN_ARTEFACTS.value},
        _RECEIPT,
        _SHIPMENT,
    ),
    "blank": Outline("Empty protocol"),
}

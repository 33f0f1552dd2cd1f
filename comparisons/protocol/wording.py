"""A protocol's content in words. Its page, its PDF and the differences all come from here."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from comparisons.models import Comparison
from comparisons.phrases import counted, with_unit
from comparisons.protocol.choices import (
    COMBINATIONS,
    EXCLUSIONS,
    LIMITS,
    METHODS,
    PILOT_RUNS,
    SCORES,
    UNCERTAINTIES,
)
from comparisons.protocol.corrections import write_constants
from comparisons.protocol.models import Protocol
from comparisons.protocol.scoring import RULES
from comparisons.protocol.selectors import Content
from comparisons.rounding import as_typed

DATE_LABELS = {
    "registration_due": "Registration by",
    "circulation_starts": "Circulation starts",
    "draft_a_due": "First draft of the report by",
    "final_report_due": "Final report by",
}
LISTING = {
    False: "Each lab sees only the pilot lab and the labs that it ships to or receives from.",
    True: "Every lab sees the names of all participants and the whole schedule, but not their "
    "codes.",
}
_AMBIENT = {
    "temperature": ("Temperature", "°C"),
    "humidity": ("Relative humidity", "%"),
    "pressure": ("Pressure", "hPa"),
}


@dataclass(frozen=True)
class Part:
    """`key` stays the same from version to version. For a record it is the record's id."""

    key: str
    title: str
    facts: dict[str, str] = field(default_factory=dict)
    text: str = ""
    children: list["Part"] = field(default_factory=list)
    files: list[Content] = field(default_factory=list)


@dataclass(frozen=True)
class Wording:
    identity: Part
    sections: list[Part]
    artefacts: list[Part]  # Their children are the measurands.
    terms: list[Part]
    checklists: Part
    has_test_items: bool
    has_joint_form: bool

    def parts(self) -> Iterator[Part]:
        yield self.identity
        yield from self.sections
        for artefact in self.artefacts:
            yield artefact
            yield from artefact.children
        yield from self.terms
        yield self.checklists


def wording_of(content: Content) -> Wording:
    coded = content["kind"] == Comparison.Kind.PROFICIENCY_TEST
    identity = {
        "Identifier": content["identifier"],
        "Title": content["title"],
        "Kind": Comparison.Kind(content["kind"]).label,
        "Labs in reports": "Under random codes only" if coded else "By name, from Draft A on",
    }
    if content["terms"].get("lab_reports"):
        identity["Labs in reports"] = "Each report shows only the lab that gets it"
    if coded:
        identity["Participants"] = LISTING[content["terms"].get("lists_participants", False)]
    if arrangement := content["terms"].get("arrangement"):
        identity["Arrangement"] = Protocol.Arrangement(arrangement).label
    checklists = {f"On {when}": "\n".join(steps) for when, steps in content["checklists"].items()}
    return Wording(
        identity=Part("identity", "The comparison", _stated(identity), files=_files(content, "")),
        sections=[
            Part(each["id"], each["title"], text=each["text"]) for each in content["sections"]
        ],
        artefacts=[_artefact(content, each) for each in content["artefacts"]],
        terms=list(_terms(content["terms"], coded)),
        checklists=Part("checklists", "Checklists", _stated(checklists)),
        has_test_items=coded and arrangement == Protocol.Arrangement.DISTRIBUTION,
        has_joint_form=content["terms"].get("joint_form", False),
    )


def _artefact(content: Content, artefact: Content) -> Part:
    facts = {
        "Maker": artefact["maker"],
        "Type": artefact["type"],
        "Serial number": artefact["serial_number"],
        "Range": artefact["range"],
        "Resolution": artefact["resolution"],
        "Packing list": "\n".join(artefact["parts"]),
        "Shock sensors": "\n".join(artefact["sensors"]),
    }
    return Part(
        artefact["id"],
        artefact["name"],
        _stated(facts),
        artefact["description"],
        [_measurand(each, content["terms"]) for each in artefact["measurands"]],
        _files(content, artefact["id"]),
    )


def _measurand(measurand: Content, terms: Content) -> Part:
    symbol, formula, axes = measurand["symbol"], measurand["formula"], measurand["axes"]
    definition = f"{symbol} = {formula}" if symbol and formula else formula
    points = [", ".join(map(as_typed, point)) for point in measurand["points"]]
    base = "the reference value" if measurand["relative_base"] == "reference" else "the result"
    columns = [
        f"{with_unit(column['heading'], column['unit'])}: {column['key']}"
        + ("" if column["required"] else ", optional")
        for column in measurand["columns"]
        if "kind" not in column
    ]
    facts = {
        "Definition": definition or f"{symbol or 'The value'} as the lab states it",
        "Unit": measurand["unit"] or "1",
        "Set quantity": ", ".join(with_unit(axis["name"], axis["unit"]) for axis in axes),
        "Its symbol": ", ".join(axis["symbol"] for axis in axes if axis.get("symbol")),
        "Set points": "; ".join(points),
        "Tolerance": _quantity(measurand["tolerance_percent"], "% of the set point"),
        "Replicates" if "verdict_by" in terms else "Repeats": str(measurand["repeats"] or ""),
        "σ_pt": _sigma_pt(measurand, terms),
        "Also asked for": "\n".join(_worded(c) for c in measurand["columns"] if "kind" in c),
        "Averaging time": _quantity(measurand["averaging_seconds"], "s"),
        "Readings": "\n".join(columns),
        "Relative uncertainty": f"In per cent of {base}",
        "Unit of uncertainties": measurand.get("uncertainty_unit", ""),
        "Sensitivity": measurand.get("sensitivity", ""),
        "Correction, added in the evaluation": measurand.get("correction", ""),
        "Its standard uncertainty": measurand.get("u_correction", ""),
        "Constants": write_constants(measurand.get("constants", ())),
        "Period": _quantity(measurand.get("period", ""), measurand["unit"]).strip(),
    }
    if terms.get("joint_form") and not formula and not symbol:
        del facts["Definition"]
    if terms.get("uncertainty", "required") != "required" and base == "the result":
        del facts["Relative uncertainty"]
    return Part(measurand["id"], measurand["name"], _stated(facts))


def _sigma_pt(measurand: Content, terms: Content) -> str:
    is_needed = terms.get("verdict_by", "en") not in ("en", "zeta") and not terms["percent_limit"]
    rule = measurand.get("sigma_pt") or "robust" * (
        is_needed and RULES[0].is_robust(terms["method"])
    )
    if not rule:
        return "Not announced: the pilot states it in the evaluation" * is_needed
    words = RULES[0].sigma_pt_in_words(rule, measurand["unit"])
    return words[:1].upper() + words[1:]


def _worded(column: Content) -> str:
    heading = column["heading"] + ("" if column["required"] else ", optional")
    words = f"{heading}: {'; '.join(column['choices']) or 'any text'}"
    return words + ". It groups the results." * column["groups"]


def _results(terms: Content) -> dict[str, str]:
    return {
        "Uncertainty": UNCERTAINTIES[terms["uncertainty"]],
        "Results such as “<0.5”": LIMITS[terms["censored"]],
        "Report form": "One for all analytes and samples" * terms["joint_form"],
    }


def _terms(terms: Content, coded: bool) -> Iterator[Part]:
    deadlines = {label: terms[name] for name, label in DATE_LABELS.items()} | {
        "Time at each lab": f"{counted(terms['weeks_per_lab'], 'week')}, transport included",
        "Results": f"Within {counted(terms['reporting_days'], 'day')} of shipping",
        "Appeals": f"Within {counted(terms['appeal_days'], 'day')}" if coded else "",
    }
    if terms.get("arrangement") == Protocol.Arrangement.DISTRIBUTION:
        deadlines |= {"Time at each lab": "", "Results": "By the closing date in the schedule"}
    ambient = {
        label: _limits(terms[f"{name}_min"], terms[f"{name}_max"], unit)
        for name, (label, unit) in _AMBIENT.items()
    }
    evaluation = {
        "Reference value": (
            f"That of {terms['parent']}, through the labs that take part in both comparisons"
            if terms.get("parent")
            else METHODS[terms["method"]]
        ),
        "Discrepant results": EXCLUSIONS[terms["exclusion"]],
        "The pilot's result": PILOT_RUNS[terms["pilot_run"]],
    }
    if coded and terms.get("arrangement") == Protocol.Arrangement.DISTRIBUTION:
        evaluation["The pilot's result"] = ""  # It has one run, like any lab.
    if combination := terms.get("combination"):
        evaluation["A lab's result"] = COMBINATIONS[combination]
        evaluation["The pilot's result"] = "A difference of zero"
    if lab_reports := terms.get("lab_reports"):
        evaluation["Reports"] = (
            f"{Protocol.LabReports(lab_reports).label}. A report is preliminary until the next "
            "check of the artefact confirms it. A lab cannot change its results after its report."
        )
    yield Part("deadlines", "Deadlines", _stated(deadlines))
    yield Part("ambient", "Ambient conditions", _stated(ambient))
    if "verdict_by" in terms:
        evaluation["Score that decides"] = SCORES[terms["verdict_by"]]
        evaluation["Its limit"] = _quantity(terms["percent_limit"], "%")
        yield Part("results", "Results", _stated(_results(terms)))
    yield Part("evaluation", "Evaluation", _stated(evaluation))
    yield Part("privacy", "Privacy statement", text=terms["privacy_statement"])


def _files(content: Content, artefact_id: str) -> list[Content]:
    return [each for each in content["attachments"] if each["artefact"] == artefact_id]


def _limits(low: str, high: str, unit: str) -> str:
    if low and high:
        return f"{_quantity(low, unit)} to {_quantity(high, unit)}"
    if low or high:
        return f"At {'least' if low else 'most'} {_quantity(low or high, unit)}"
    return ""


def _quantity(number: str, unit: str) -> str:
    return f"{as_typed(number)}\N{NO-BREAK SPACE}{unit}" if number else ""


def _stated(facts: dict[str, str]) -> dict[str, str]:
    return {label: text for label, text in facts.items() if text}

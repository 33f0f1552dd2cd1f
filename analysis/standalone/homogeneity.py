"""What `pilotlab homogeneity` reads, computes and prints."""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import dataclass

from analysis import engine
from analysis.display.item_checks import findings_on_items
from analysis.evaluate.item_checks import check_items
from analysis.formats.assessment import ItemCheck, ItemStudy
from analysis.formats.sigma_pt import in_words, kind_of, mass_fraction, read_rule, size_at
from analysis.standalone.item_tables import StudyTable, read_study
from analysis.standalone.json_output import encoded
from analysis.standalone.reading import asking, content_of
from comparisons.errors import Problem, Refused


@dataclass(frozen=True)
class Checked:
    table: StudyTable
    check: ItemCheck


def output(options: Namespace) -> str:
    try:
        rule = read_rule(options.sigma_pt)
        if rule == "robust":
            raise Refused("A robust standard deviation needs the results of a round. State σ_pt.")
    except Refused as refusal:
        raise Refused(Problem(str(refusal), "--sigma-pt")) from None
    studies, notes = _read(options.file, options)
    later: dict[str, StudyTable] = {}
    if options.stability:
        later, more = _read(options.stability, options)
        notes += [f"{options.stability}: {note}" for note in more]
        if len(later) == len(studies) == 1 and "" in (*later, *studies):
            later = dict(zip(studies, later.values(), strict=True))
        for key in sorted(later.keys() - studies.keys()):
            lack = f"The homogeneity study has no measurand “{later[key].measurand}”."
            raise Refused(Problem(lack if key else "Name each row’s measurand.", options.stability))
        notes += [
            f"There are no results on the stability of {table.measurand}."
            for key, table in studies.items()
            if key not in later
        ]
    if len(studies) > 1 and kind_of(rule) in ("number", "precision"):
        notes.append("The same σ_pt is used for every measurand.")
    found = [_checked(table, later.get(key), rule) for key, table in studies.items()]
    if rule == "horwitz" and any(mass_fraction(each.table.unit)[1] for each in found):
        notes.append("For the Horwitz function, one litre is taken as one kilogram.")
    if not options.json:
        return "\n".join(_text(found, rule, notes))
    measurands = [
        {"measurand": each.table.measurand or None, "unit": each.table.unit or None}
        | each.check.model_dump()
        for each in found
    ]
    return encoded({"format": 1, "notes": notes, "measurands": measurands})


def _read(name: str, options: Namespace) -> tuple[dict[str, StudyTable], list[str]]:
    if unclear := [answer for answer in options.answer if "=" not in answer]:
        raise Refused(Problem(f"Write “{unclear[0]}” as KEY=VALUE.", "--answer"))
    content = content_of(name)
    try:
        with asking():
            return read_study(content, dict(each.split("=", 1) for each in options.answer))
    except Refused as refusal:
        raise Refused(*(Problem(str(problem), name) for problem in refusal.problems)) from None


def _checked(table: StudyTable, later: StudyTable | None, rule: str) -> Checked:
    study = ItemStudy(homogeneity=table.items(), stability=later.items(table.unit) if later else ())
    try:
        sigma_pt = size_at(rule, float(check_items(study).mean), table.unit)
        if sigma_pt <= 0:
            raise Refused("The rule gives no σ_pt above zero at the mean of the items.")
        return Checked(table, check_items(study, sigma_pt))
    except (engine.InvalidInput, Refused) as fault:
        raise Refused(Problem(str(fault), table.measurand)) from None


def _text(found: list[Checked], rule: str, notes: list[str]) -> Iterator[str]:
    yield f"sigma_pt is {in_words(rule).replace('assigned value', 'mean of the items')}."
    yield from (f"Note: {note}" for note in notes)
    for each in found:
        name, unit = each.table.measurand, each.table.unit
        yield ""
        yield (name or "Test items") + (f" (results in {unit})" if unit else "")
        for line in findings_on_items(each.check):
            yield f"  {line}".replace("σ_pt", "sigma_pt").replace("\N{MINUS SIGN}", "-")

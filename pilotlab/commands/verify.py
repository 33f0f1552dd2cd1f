"""Recompute every evaluation in an export or a report, and say whether its numbers agree.

Exits with 0 if all agree, with 1 if some do not, and with 2 if the file cannot be used.
"""

import argparse
import logging
from collections.abc import Iterator
from pathlib import Path
from typing import IO, TYPE_CHECKING

from comparisons.errors import Refused
from pilotlab.commands._files import input_file

if TYPE_CHECKING:
    from analysis.formats.differences import Difference
    from reports.renderers.embedded import ReportData
    from reports.verification import Verification

DISAGREES = 1
_MOST_SHOWN = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="an export, or a report PDF that carries its data"
    )


def run(options: argparse.Namespace) -> int:
    from reports.renderers.embedded import data_in

    remarks: list[str] = []
    with input_file(options.file) as file:
        start = file.read(1024)
        if start.startswith(b"PK"):
            faults, checks = _verified_export(file)
        elif b"%PDF-" in start:
            pdf = start + file.read()
            logging.getLogger("pypdf").setLevel(logging.CRITICAL)  # we say what is wrong
            data = data_in(pdf)
            checks = list(_verified_report(data, options.file))
            faults, remarks = _verified_pages(pdf, data)
        else:
            raise Refused(f"{options.file} is not a PDF or an export.")
    for name, check in checks:
        _show(name, check, is_whole=not faults)
    if not checks:
        print(f"{options.file} contains no evaluation.")
    _print(faults + remarks)
    return DISAGREES if faults or any(check.differences for _, check in checks) else 0


def _verified_export(file: IO[bytes]) -> tuple[list[str], list[tuple[str, "Verification"]]]:
    """What was altered in it, and each evaluation by its name."""
    from comparisons.audit.chain import alterations
    from pilotlab.records.archive import Archive, damaged
    from pilotlab.records.evaluations import evaluations_in, lab_reports_in
    from reports.verification import verify, verify_for_one_lab

    # An altered archive is still recomputed, so as to name the numbers.
    archive = Archive(file, "export", accept_altered=True)
    is_scheme = archive.has_scheme
    faults = [f"{name} has been altered." for name in archive.altered if is_scheme]
    verified = []
    for each in archive.rounds(accept_altered=True) if is_scheme else [archive]:
        tables = each.tables()
        try:
            faults += [
                *(f"{name} has been altered." for name in each.altered),
                *alterations(tables),
            ]
            of = f"{tables['comparisons.comparison'][0]['identifier']}: " if is_scheme else ""
        except (LookupError, TypeError, AttributeError):
            raise damaged("its audit log cannot be read") from None
        found = evaluations_in(tables)
        verified += [(of + name, verify(given, outcome)) for name, given, outcome in found]
        for name, given, outcome, lab in lab_reports_in(each, tables):
            verified.append((of + name, verify_for_one_lab(given, outcome, lab)))
    return faults, verified


def _verified_pages(pdf: bytes, data: "ReportData") -> tuple[list[str], list[str]]:
    """What differs between the pages and the data, and what was checked."""
    from reports.content.cells import counted
    from reports.renderers.embedded import pages_of
    from reports.renderers.printed import check_pages

    if data.printed is None:
        return [], [
            "Not checked: the printed pages. An older Pilotlab made this report, and it does not "
            "say where its numbers are printed. Only the attached data was checked."
        ]
    evaluations = [(each.snapshot, each.outcome) for each in data.evaluations]
    check = check_pages(pages_of(pdf), data.printed, evaluations, data.status)
    if check.faults:
        more = len(check.faults) - _MOST_SHOWN
        shown = [*check.faults[:_MOST_SHOWN], *[f"and {more} more"] * (more > 0)]
        return ["The printed pages do not agree with the data:", *(f"  {f}" for f in shown)], []
    return [], [
        "The tables of reference values, degrees of equivalence and scores show these data "
        f"({counted(check.count, 'printed number')}). The text, the figures and the other tables "
        "were not checked."
    ]


def _verified_report(data: "ReportData", path: Path) -> Iterator[tuple[str, "Verification"]]:
    from reports.verification import verify

    for index, each in enumerate(data.evaluations, 1):
        scenario = each.snapshot.scenario or f"evaluation {index}" * (len(data.evaluations) > 1)
        name = ", ".join(filter(None, (data.identifier, data.status, scenario))) or path.name
        yield name, verify(each.snapshot, each.outcome, each.withheld)


def _show(name: str, check: "Verification", *, is_whole: bool) -> None:
    from reports.content.cells import counted

    if check.differences:
        lines = [
            f"{name}: {counted(len(check.differences), 'number does', 'numbers do')} not agree."
        ]
    elif not is_whole:
        lines = [f"{name}: the stored results follow from the stored inputs."]
    else:
        which = "numbers that could be checked" if check.unchecked else "numbers"
        lines = [f"{name}: all {which} agree ({counted(check.points, 'point')} recomputed)."]
    lines += _listed(check.differences, "recomputed, it is")
    if check.corrections:
        lines.append(
            "It was checked by the rules that made it. They have since been corrected, which "
            "changes the following. This is no fault of the file."
        )
        lines += _listed(check.corrections, "today’s rules give")
    if check.unchecked:
        lines.append("Not checked, as a coded report leaves out what would identify a laboratory:")
        lines += [f"  {text}" for text in check.unchecked]
    _print(lines)


def _listed(differences: list["Difference"], verb: str) -> Iterator[str]:
    for each in differences[:_MOST_SHOWN]:
        stored, fresh = ("nothing" if side is None else side for side in (each.before, each.after))
        where = ", ".join(filter(None, (each.place, each.quantity)))
        yield f"  {where}: the file has {stored}; {verb} {fresh}"
    if len(differences) > _MOST_SHOWN:
        yield f"  and {len(differences) - _MOST_SHOWN} more"


def _print(lines: list[str]) -> None:
    from comparisons.phrases import printable

    for line in lines:
        print(printable(line))

"""Evaluate a table of results. Needs no database, server or configuration.

One row is one laboratory's result at one point: lab, value, and u, or U with k.
"""

import argparse
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.standalone.arguments import add_arguments
from comparisons.errors import Refused
from pilotlab.commands._files import output_file

if TYPE_CHECKING:
    from analysis.formats.outcome import Outcome
    from analysis.formats.snapshot import Snapshot

__all__ = ["add_arguments", "run"]


def run(options: argparse.Namespace) -> int:
    from analysis.standalone.reading import read_snapshot

    snapshot, notes = read_snapshot(options)
    report = Path(options.pdf) if options.pdf else None
    if report and report.exists() and report.resolve() == Path(options.file).resolve():
        raise Refused(f"The report would overwrite the table {options.file}.")

    # Only now, so that bad input is refused without the wait for SciPy.
    from analysis.evaluate import evaluate
    from analysis.standalone.json_output import as_json
    from analysis.standalone.text_output import as_text

    whole = report is not None
    outcome = evaluate(
        snapshot, advice=whole or options.advice, pairs=options.pairs or (None if whole else False)
    )
    if report:
        name = "Comparison" if options.file == "-" else Path(options.file).stem
        _write_report(report, options.title or name, snapshot, outcome, notes, options.pairs)
        outcome = outcome.trimmed(advice=options.advice, pairs=options.pairs)
    try:
        print((as_json if options.json else as_text)(snapshot, outcome, notes), flush=True)
    except BrokenPipeError:  # The reader, such as `head`, has all that it wants.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _write_report(
    path: Path, title: str, snapshot: "Snapshot", outcome: "Outcome", notes: list[str], pairs: bool
) -> None:
    from analysis.figures.system_fonts import missing_fonts
    from reports.content.edition import edition_of
    from reports.content.facts import Facts, Report, Scenario
    from reports.renderers.files import report_pdf

    for sentence in missing_fonts(title + snapshot.to_json()):
        print(f"The PDF shows boxes for some characters. {sentence}", file=sys.stderr)
    facts = Facts(title=title, purpose=" ".join(["It evaluates a table of results.", *notes]))
    edition = edition_of(Report(facts, [Scenario(snapshot, outcome)]))
    # No workbook comes with it. Tables of pairs at a curve's many points are only on request.
    with_pairs = pairs or not any(view.is_dense for view in edition.views)
    pdf = report_pdf(edition.showing("points", *["pairs"] * with_pairs), carry_data=True)
    with output_file(path) as out:
        out.write(pdf)

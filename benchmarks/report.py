"""CPU time and memory of the CCM demo's report, beside WeasyPrint alone on its text and tables.

python -m benchmarks.report [CASE ...]

Each case runs in a new process, and its time includes importing the libraries.
"""

import os
import pickle
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from analysis.figures.cache import FigureCache
from reports.content.edition import edition_of
from reports.content.facts import Prose, Report, Scenario
from reports.content.report import report_document
from reports.document.model import Document, Table
from reports.document.style import Style

CASES = ("report", "weasyprint", "weasyprint-lines", "prose", "tenfold", "docx", "xlsx")


def demo_report(folder: Path) -> Report:
    os.environ |= {"PILOTLAB_DATA": str(folder), "DJANGO_SETTINGS_MODULE": "pilotlab.settings"}
    os.environ.pop("DATABASE_URL", None)
    from pilotlab.installation import open_installation

    open_installation(migrate=True)
    from pilotlab.demo import ccm
    from reports.gathering import gather
    from reports.services import make_draft

    return gather(make_draft(ccm.load().pilot)).report


def tenfold(report: Report) -> Report:
    """Ten copies of each series, under names that make their figures differ."""
    snapshot, outcome = report.scenarios[0].snapshot, report.scenarios[0].outcome
    inputs = [
        s.but(key=f"{s.key}{n}", artefact=f"{s.artefact} {n}", unit=f"unit{n}")
        for n in range(10)
        for s in snapshot.series
    ]
    answers = [s.but(key=f"{s.key}{n}") for n in range(10) for s in outcome.series]
    scenario = Scenario(snapshot.but(series=tuple(inputs)), outcome.but(series=tuple(answers)))
    return replace(report, scenarios=[scenario])


def cells(document: Document) -> int:
    return sum(len(t.rows) * len(t.columns) for t in document.walk() if isinstance(t, Table))


def bare_page(document: Document, lines: bool) -> str:
    """The report's HTML with no figure or formula; without `lines`, a cell for each number."""
    import re

    from reports.document.numbering import number
    from reports.renderers.html import HtmlWriter

    class Blank(FigureCache):
        def get(self, *_: object) -> bytes:  # type: ignore[override]
            return b""

    class CellByCell(HtmlWriter):
        def _cells(self, cells: Any, kinds: Any, *_: Any) -> Any:  # type: ignore[override]
            return map(self._cell, cells, kinds)

    html = (HtmlWriter if lines else CellByCell)(number(document), Blank(), lambda *_: "").page(
        document
    )
    return re.sub(r"<img [^>]*>", "", html)


def run(case: str, folder: Path) -> None:
    if case == "load":
        (folder / "report.pickle").write_bytes(pickle.dumps(demo_report(folder / "data")))
        return
    report = pickle.loads((folder / "report.pickle").read_bytes())
    if case == "prose":
        report = replace(report, prose=Prose({"discussion": "Other words."}))
    edition = edition_of(tenfold(report) if case == "tenfold" else report)
    document = report_document(edition)
    html = bare_page(document, "lines" in case) if "weasyprint" in case else ""
    figures = FigureCache(folder / ("figures" if case in ("report", "prose") else case))
    start = time.process_time()
    if html:
        import weasyprint
        from weasyprint.text.fonts import FontConfiguration

        from reports.renderers.pdf import Resources, stylesheet

        fonts = FontConfiguration()
        style = stylesheet(Resources(), fonts, Style())
        data = weasyprint.HTML(string=html).write_pdf(stylesheets=[style], font_config=fonts)
    else:
        from reports.renderers.files import render_file

        name = case if case in ("docx", "xlsx") else "pdf"
        data = render_file(edition, name, carry_data=True, figures=figures)
    seconds = time.process_time() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{case:16} {seconds:6.1f} s {megabytes:6.0f} MB {cells(document):7} cells "
        f"{figures.drawn:4} drawn {len(data) / 1e6:5.1f} MB file",
        flush=True,
    )


def main(arguments: list[str]) -> None:
    if arguments[:1] == ["--run"]:
        run(arguments[1], Path(arguments[2]))
        return
    with tempfile.TemporaryDirectory() as name:
        # This process stays small, since a child's peak memory starts from its parent's.
        for case in ("load", *(arguments or CASES)):
            subprocess.run([sys.executable, "-m", __spec__.name, "--run", case, name], check=True)


if __name__ == "__main__":
    main(sys.argv[1:])

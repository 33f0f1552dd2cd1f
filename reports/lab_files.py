"""Each lab's own files of a coded final report.

They wait in a folder until the report is whole. So workers can share them, and a job that was
interrupted goes on where it was.
"""

import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings

from analysis.selectors import figure_cache
from comparisons.files.disk import write_whole
from comparisons.roster.models import Participation
from reports.content.facts import Recipient, details_of
from reports.gathering import Gathered
from reports.models import ReportFile, ReportVersion

LABS_IN_A_PART = 20


@dataclass(frozen=True)
class LabFile:
    lab: Participation
    kind: str
    title: str
    ending: str
    path: Path


class LabFiles:
    def __init__(self, version: ReportVersion, gathered: Gathered) -> None:
        self.gathered = gathered
        self.home = Path(settings.DATA_FOLDER, "figures", f"lab-files-{version.comparison_id}")
        # After any change of the report's content, all are made again.
        self.folder = self.home / f"{version.id}-{gathered.digest()}"
        self.labs: list[Participation] = []
        if gathered.codes is not None and version.is_final:
            evaluated = {label for view in gathered.edition.views for label in view.reporting}
            self.labs = [lab for lab in gathered.labs if lab.code in evaluated]

    def of(self, lab: Participation) -> Iterator[LabFile]:
        for kind, title, ending in (
            (ReportFile.LAB_REPORT, "Confidential report", f"-{lab.code}.pdf"),
            # A lab shows its statement to others, so not even the file's name has the code.
            (ReportFile.STATEMENT, "Statement of participation", "-participation.pdf"),
        ):
            yield LabFile(lab, kind, title, ending, self.folder / f"{lab.id}-{kind}.pdf")

    def missing(self) -> dict[int, list[Participation]]:
        """The labs whose files are still to be made, by the number of their part."""
        parts: dict[int, list[Participation]] = {}
        for index, lab in enumerate(self.labs):
            if not all(file.path.exists() for file in self.of(lab)):
                parts.setdefault(index // LABS_IN_A_PART, []).append(lab)
        return parts

    def make(self, lab: Participation) -> None:
        # Only workers load WeasyPrint and the other renderers.
        from reports.renderers import files

        laboratory, edition = lab.laboratory, self.gathered.edition
        details = details_of(self.gathered.report.scenarios[0].outcome, str(lab.id))
        to = Recipient(laboratory.name or laboratory.acronym, lab.code, laboratory.country, details)
        self.home.parent.mkdir(exist_ok=True, mode=0o700)
        self.folder.mkdir(parents=True, exist_ok=True)
        for file in self.of(lab):
            if file.kind == ReportFile.LAB_REPORT:
                content = files.lab_report_pdf(edition, to, figures=figure_cache())
            else:
                content = files.participation_pdf(edition, to)
            with write_whole(file.path) as out:
                out.write(content)

    def clear(self) -> None:
        """Also what earlier versions have left. At most one version is being prepared."""
        if self.labs:
            shutil.rmtree(self.home, ignore_errors=True)

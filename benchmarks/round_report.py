"""The report of a synthetic round of 6 analytes × 2 samples in duplicate, and the labs' own files.

python -m benchmarks.round_report [LABS]

The first lab's files are left out of the mean: a worker loads the libraries only once.
"""

import resource
import sys
import time
from io import BytesIO

from pypdf import PdfReader

from reports.content.edition import edition_of
from reports.content.facts import Recipient, details_of
from reports.renderers import files
from tests.reports.documents.examples import codes_for, report_of
from tests.reports.documents.rounds import synthetic_round

_LABS_TIMED = 10


def pages(pdf: bytes) -> int:
    return len(PdfReader(BytesIO(pdf)).pages)


def main() -> None:
    labs = int(sys.argv[1]) if sys.argv[1:] else 400
    snapshot = synthetic_round(labs)
    report, codes = report_of(snapshot, kind="proficiency"), codes_for(snapshot)
    edition, times = edition_of(report, codes), []
    for lab in snapshot.labs[2 : 3 + _LABS_TIMED]:
        start = time.process_time()
        details = details_of(report.scenarios[0].outcome, lab.key)
        to = Recipient(lab.label, codes[lab.key], details=details)
        own, statement = files.lab_report_pdf(edition, to), files.participation_pdf(edition, to)
        times.append(time.process_time() - start)
    print(
        f"One lab of {labs}: {sum(times[1:]) / len(times[1:]):.2f} s of CPU, "
        f"{(len(own) + len(statement)) / 1000:.0f} kB, a report of {pages(own)} pages"
    )
    start = time.process_time()
    pdf = files.report_pdf(edition, carry_data=True)
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"The report: {seconds:.0f} s, {len(pdf) / 1e6:.1f} MB, {pages(pdf)} pages, "
        f"peak {peak:.0f} MB"
    )


if __name__ == "__main__":
    main()

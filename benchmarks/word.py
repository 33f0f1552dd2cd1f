"""CPU time to write a Word file with one long table, and to read it when it comes back.

Run: python -m benchmarks.word
"""

import resource
import time

from reports.document.model import Column, Document, Section, Table
from reports.renderers.word import render_docx
from reports.returned.comparing import review_of
from reports.returned.records import Basis


def document(rows: int, last: str = "1.0000") -> Document:
    columns = [Column("Lab"), *(Column(f"x{n}", "number") for n in range(5))]
    lines = [[f"L{row}", *(f"1.{(row + n) % 9999:04}" for n in range(5))] for row in range(rows)]
    lines[-1][-1] = last
    table = Table("table", "Synthetic results.", columns, lines)
    return Document("Synthetic", [Section("results", "Results", [table])])


def main() -> None:
    for rows in (1000, 10_000):
        start = time.process_time()
        sent = render_docx(document(rows))
        written = time.process_time() - start
        edited = render_docx(document(rows, "2.0000"))
        start = time.process_time()
        assert len(review_of(Basis([], {}), sent, edited).differences) == 1
        read = time.process_time() - start
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000
        print(
            f"{6 * rows} cells: written in {written:.1f} s, compared in {read:.1f} s, {memory} MB"
        )


if __name__ == "__main__":
    main()

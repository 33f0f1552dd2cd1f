"""CPU time and memory of the table reader: usual forms, growth with the rows, and the limits.

python -m benchmarks.reader
"""

import io
import json
import subprocess
import sys
import zipfile

from openpyxl import Workbook

# A fresh process for each reading, so that no cache helps and the peak memory is its own.
MEASURE = """
import json, os, resource, sys
import pilotlab
from comparisons.errors import Refused
from comparisons.tables import read_results
data, before = sys.stdin.buffer.read(), sum(os.times()[:4])
try:
    outcome = f"{len(read_results(data).rows)} results"
except Refused as refusal:
    outcome = f"refused: {refusal.problems[0]}"
seconds = sum(os.times()[:4]) - before
own = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
child = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(json.dumps([seconds, max(own, child) / 1000, outcome]))
"""
HEADINGS = ["lab", "point", "value", "U", "k"]


def rows(count: int) -> list[list[str | float]]:
    return [
        [f"Lab {n // 50}", n % 50 + 1, round(1 + n * 1.3e-6, 7), round(0.005 + n * 1e-7, 7), 2]
        for n in range(count)
    ]


def csv(count: int) -> bytes:
    lines = [";".join(map(str, row)).replace(".", ",") for row in [HEADINGS, *rows(count)]]
    return "\r\n".join(lines).encode()


def xlsx(count: int, stray: str = "") -> bytes:
    book = Workbook()
    for row in [HEADINGS, *rows(count)]:
        book.worksheets[0].append(row)
    if stray:
        book.worksheets[0][stray] = "x"
    book.save(output := io.BytesIO())
    return output.getvalue()


def with_sheet(content: bytes) -> bytes:
    source, output = zipfile.ZipFile(io.BytesIO(xlsx(1))), io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, content if name.endswith("sheet1.xml") else source.read(name))
    return output.getvalue()


def measure(name: str, data: bytes, runs: int = 5) -> float:
    command = [sys.executable, "-c", MEASURE]
    found = [json.loads(subprocess.check_output(command, input=data)) for _ in range(runs)]
    seconds = float(min(run[0] for run in found))  # Whatever else the machine does only adds.
    print(f"{name:34} {seconds:5.2f} s {max(run[1] for run in found):4.0f} MB  {found[0][2][:90]}")
    return seconds


def main() -> None:
    for kind, write in (("CSV", csv), ("xlsx", xlsx)):
        measure(f"{kind}, 13 rows", write(13))
        few, many = (measure(f"{kind}, {count} rows", write(count)) for count in (2_000, 20_000))
        print(f"  ten times the rows take {many / few:.1f} times as long")
    for name, data in {
        "CSV, 49 999 rows": csv(49_999),
        "xlsx, 49 999 rows": xlsx(49_999),
        "CSV, 200 000 rows": csv(200_000),
        "CSV, 10 MB of separators": b";" * 9_999_999,
        "xlsx, stray cell in row 1 048 576": xlsx(13, "H1048576"),
        "xlsx, 60 MB unpacked": with_sheet(b" " * 60_000_000),
        "xlsx, 48 MB of empty elements": with_sheet(b"<a>" + b"<b/>" * 12_000_000 + b"</a>"),
        "xlsx, XML 100 000 deep": with_sheet(b"<a>" * 100_000),
    }.items():
        measure(name, data, runs=1)


if __name__ == "__main__":
    main()

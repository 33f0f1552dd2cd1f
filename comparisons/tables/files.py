"""From a file's bytes to its sheets. The content tells the format; the file's name is not used."""

import json
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from comparisons.errors import Refused
from comparisons.tables import delimited, limits
from comparisons.tables.cells import Cell, Sheet, Stored

Source = bytes | str | Sheet | Sequence[Sheet]

_SPREADSHEETS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DOCUMENTS = (b"%PDF", b"<?xml", b"<html", b"{\\rtf", b"\x89PNG")
_CHILD = (
    "import sys; sys.path.insert(0, sys.argv[1]); "
    "from comparisons.tables.spreadsheets.child import main; main()"
)


def load(source: Source) -> list[Sheet]:
    """The sheets of a file (bytes) or of pasted text. Sheets pass through."""
    if isinstance(source, Sheet):
        return [source]
    if isinstance(source, str):
        return [delimited.read_text(source)]
    if not isinstance(source, bytes):
        return list(source)
    if len(source) > limits.FILE_BYTES:
        raise limits.too_large(f"{limits.FILE_BYTES // limits.MB} MB")
    if source.startswith(_SPREADSHEETS):
        return _in_child(source)
    if source.lstrip(b"\xef\xbb\xbf \r\n").startswith(_DOCUMENTS):
        raise Refused(delimited.NOT_A_TABLE)
    return [delimited.read_bytes(source)]


def _in_child(data: bytes) -> list[Sheet]:
    """A spreadsheet can make its parser hang or swell, so a process of its own reads it."""
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-c", _CHILD, str(Path(__file__).parents[2])],
            input=data,
            capture_output=True,
            # The child limits its own CPU time; this much longer allows for a busy machine.
            timeout=10 * limits.SPREADSHEET_SECONDS,
            check=True,
        )
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        raise Refused(
            f"This spreadsheet could not be read within {limits.SPREADSHEET_SECONDS} s and "
            f"{limits.SPREADSHEET_MEMORY // limits.MB} MB of memory. "
            "Copy the table into a new workbook, or save it as CSV."
        ) from None
    answer = json.loads(child.stdout)
    if "refused" in answer:
        raise Refused(answer["refused"])
    return [
        Sheet(
            name,
            {number: [Cell(text, Stored(how)) for text, how in row] for number, row in rows},
            notes=notes,
        )
        for name, rows, notes in answer["sheets"]
    ]

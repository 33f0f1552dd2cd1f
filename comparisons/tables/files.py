"""From a file's bytes to its sheets. The content tells the format; the file's name is not used."""

from collections.abc import Sequence
from functools import partial

from comparisons.apart import TooCostly, apart
from comparisons.errors import Refused
from comparisons.tables import delimited, limits
from comparisons.tables.cells import Sheet
from comparisons.tables.spreadsheets import child

Source = bytes | str | Sheet | Sequence[Sheet]

_SPREADSHEETS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DOCUMENTS = (b"%PDF", b"<?xml", b"<html", b"{\\rtf", b"\x89PNG")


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
    try:
        return apart(
            partial(child.read, data),
            seconds=limits.SPREADSHEET_SECONDS,
            memory=limits.SPREADSHEET_MEMORY,
        )
    except TooCostly:
        raise Refused(
            f"This spreadsheet could not be read within {limits.SPREADSHEET_SECONDS} s and "
            f"{limits.SPREADSHEET_MEMORY // limits.MB} MB of memory. "
            "Copy the table into a new workbook, or save it as CSV."
        ) from None

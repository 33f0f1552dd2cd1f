"""How large a file may be. docs/file-formats.md states these figures."""

from comparisons.errors import Refused

MB = 1_000_000
FILE_BYTES = 10 * MB
UNPACKED_BYTES = 50 * MB
ROWS = 50_000
COLUMNS = 1_000
CELLS = 500_000
CELL_CHARACTERS = 10_000
XML_DEPTH = 40
SPREADSHEET_SECONDS = 4
SPREADSHEET_MEMORY = 250 * MB
PROBLEMS_SHOWN = 200


def too_large(what: str) -> Refused:
    return Refused(f"The file is too large to read: it has more than {what}.")

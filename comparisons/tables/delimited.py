"""CSV, TSV and pasted text: the encoding and the delimiter are found from the content."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from math import inf

from charset_normalizer import from_bytes

from comparisons.errors import Problem, Refused
from comparisons.tables import limits, nicob, units
from comparisons.tables.cells import Sheet, typed
from comparisons.tables.numbers import scan

_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
_DELIMITERS = "\t;|, "  # the first wins a tie
_SAMPLE = 200
NOT_A_TABLE = "This file is not a table. Send an xlsx, xls, ods, CSV or TSV file."


def read_bytes(data: bytes) -> Sheet:
    # The library ranks readings by how much they look like prose, and so would take the UTF-8
    # of "20 °C" for Windows-1252. A table is ranked by its digits.
    found = from_bytes(data, cp_isolation=_ENCODINGS, threshold=inf, preemptive_behaviour=False)
    reading = max(found, key=lambda match: _share_of_digits(str(match)), default=None)
    if reading is None or (str(reading) and not re.search(r"[\x00-\x7f]", str(reading))):
        raise Refused(f"{NOT_A_TABLE} Save text as UTF-8.")
    text = str(reading).rstrip("\x00\x1a")
    if control := re.search("[\x00-\x08]", text):
        if len(re.findall("[\x00-\x08]", text[:2000])) > 3:
            raise Refused(NOT_A_TABLE)
        line = text.count("\n", 0, control.start()) + 1
        raise Refused(Problem("There is a control character: the file is damaged.", f"row {line}"))
    sheet = read_text(text)
    if reading.encoding == "cp1252" and not text.isascii():
        sheet.notes.append(
            "The file is not UTF-8 and was read as Windows-1252: check any names in it."
        )
    return sheet


def _share_of_digits(text: str) -> float:
    return sum(map(text.count, "0123456789")) / (len(text) or 1)


def read_text(text: str) -> Sheet:
    if len(text) > limits.FILE_BYTES:
        raise limits.too_large(f"{limits.FILE_BYTES // limits.MB} MB")
    text = re.sub("\r\r?\n|[\r\x85\u2028]", "\n", text.lstrip("\ufeff"))
    if nicob.is_nicob(text):
        return nicob.read(text)
    if re.search(f"^[^\n]{{{10 * limits.CELL_CHARACTERS}}}", text, re.MULTILINE):
        raise limits.too_large(f"{10 * limits.CELL_CHARACTERS} characters in one line")
    if stated := re.match(r'"?sep=([^\n])"?[,;]*(?=\n)', text, re.IGNORECASE):
        delimiter, text = stated[1], text[stated.end() :]
    else:
        delimiter = _delimiter(text)
    if delimiter not in _DELIMITERS + ":":
        raise Refused(Problem("Separate the columns by commas, semicolons or tabs.", "row 1"))
    sheet, cell, number = Sheet(delimiter=delimiter), lru_cache(4096)(typed), 0
    try:
        for number, fields in enumerate(_split(text, delimiter, strict=True), 1):
            if any(fields):
                sheet.add(number, list(map(cell, fields)))
            elif number > 2**20:
                raise limits.too_large(f"{2**20} lines")
    except csv.Error:
        message = 'A quotation mark (") is not closed, or is followed by more text in its cell.'
        raise Refused(Problem(message, f"row {number + 1}")) from None
    return sheet


def _split(text: str, delimiter: str, *, strict: bool = False) -> Iterator[list[str]]:
    if delimiter == " ":
        aligned = re.search(r"\S {2,}\S.*\n.*\S {2,}\S", text[:20_000])
        for line in io.StringIO(text):
            gap = " {2,}" if aligned and re.search(r"\S {2,}\S", line) else " +"
            fields = re.findall(r'"[^"]*"|\S+', line) if '"' in line else None
            yield [field.strip('"') for field in fields or re.split(gap, line.strip())]
        return
    if strict and delimiter != "\t":
        text = re.sub(f'" +(?=[{delimiter}\n])', '"', text)
    yield from csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict
    )


def _is_number(field: str) -> bool:
    number = scan(field.strip())
    return bool(number and (not number.unit or units.is_unit(number.unit)))


def _delimiter(text: str) -> str:
    """The one that leaves the most cells that are whole numbers, then the most rows split."""
    sample = text.lstrip("\n")[:50_000]
    lines = [line for line in sample.split("\n")[:_SAMPLE] if line.strip()]
    if lines and all(map(_is_number, lines[1:])) and ("," not in lines[0] or _is_number(lines[0])):
        return "\t"  # one column, whose commas are decimal

    def score(delimiter: str) -> tuple[int, int]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            rows.extend(islice(_split(sample, delimiter), _SAMPLE))
        split = [row for row in rows if len(row) > 1]
        if delimiter == " ":
            split = [row for row in split if not re.search("[\t;|]|,.*,|,\\D", row[0] + row[-1])]
        numbers = sum(_is_number(field) for row in rows for field in row)
        if delimiter == " " and (not numbers or len(split) < len(rows) / 2):
            return 0, 0
        return numbers, 0 if delimiter == " " else len(split)

    scores = {delimiter: score(delimiter) for delimiter in _DELIMITERS}
    # Decimal commas split into two "numbers", so a rarer delimiter on most lines comes first.
    for delimiter in "\t;|":
        if scores[delimiter][0] and scores[delimiter][1] >= scores[","][1]:
            return delimiter
    # Names and notes have spaces and numbers too.
    if scores[","][0] and scores[","][1] >= len(lines):
        return ","
    return max(_DELIMITERS, key=scores.__getitem__)

"""The sheets of a spreadsheet. This runs in a process of its own."""

import io
import sys
import zipfile
from xml.parsers import expat

from comparisons.errors import Refused
from comparisons.tables import limits
from comparisons.tables.cells import Sheet
from comparisons.tables.delimited import NOT_A_TABLE


def read(data: bytes) -> list[Sheet]:
    # openpyxl loads these if it can, which takes longer than reading a form.
    sys.modules.update(dict.fromkeys(("numpy", "PIL", "lxml")))  # type: ignore[arg-type]
    try:
        return _read(data)
    except (Refused, MemoryError):
        raise
    except Exception:  # the parsers raise all kinds on a broken file
        raise Refused(
            "This spreadsheet is damaged or protected by a password. "
            "Open it, and save it again without a password."
        ) from None


def _read(data: bytes) -> list[Sheet]:
    if not data.startswith(b"PK"):
        from comparisons.tables.spreadsheets import xls

        return _within_limits(xls.read(data))
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
        raise limits.too_large(f"{limits.UNPACKED_BYTES // limits.MB} MB when unpacked")
    names = archive.namelist()
    for name in names:
        if name.endswith((".xml", ".rels")) and archive.getinfo(name).file_size:
            _check_xml(archive, name)
    if "content.xml" in names and b"spreadsheet" in archive.read("mimetype"):
        from comparisons.tables.spreadsheets import ods

        return _within_limits(ods.read(archive))
    if any(name.startswith("xl/") and name.endswith("workbook.xml") for name in names):
        from comparisons.tables.spreadsheets import xlsx

        return _within_limits(xlsx.read(data))
    raise Refused(NOT_A_TABLE)


def _within_limits(sheets: list[Sheet]) -> list[Sheet]:
    if sum(sheet.size for sheet in sheets) > limits.CELLS:
        raise limits.too_large(f"{limits.CELLS} cells")
    return sheets


def _check_xml(archive: zipfile.ZipFile, name: str) -> None:
    depth = 0

    def enter(*_: object) -> None:
        nonlocal depth
        depth += 1
        if depth > limits.XML_DEPTH:
            raise limits.too_large(f"{limits.XML_DEPTH} levels of XML")

    def leave(*_: object) -> None:
        nonlocal depth
        depth -= 1

    def refuse(*_: object) -> None:
        raise Refused("This spreadsheet defines XML entities, which are not read. Save it again.")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.EntityDeclHandler = refuse
    with archive.open(name) as part:
        parser.ParseFile(part)

"""Reads a Word file as it would be with all tracked changes accepted."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from uuid import UUID
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException, ElementTree

from comparisons.errors import Refused
from comparisons.tables.limits import MB, too_large
from reports.renderers.word_marks import ORIGIN
from reports.returned.limits import XML_BYTES
from reports.returned.word_blocks import BlockReader, W, WordBlock, text_of

_BODY = "word/document.xml"
_SAVE_AS = "Save it as a Word document (.docx)"


@contextmanager
def _opened(content: bytes) -> Iterator[zipfile.ZipFile]:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise Refused(f"This file has a password or an old format. {_SAVE_AS} without a password.")
    if not content.startswith(b"PK"):
        raise Refused(f"This is not a Word file. {_SAVE_AS}.")
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            if _BODY not in archive.namelist():
                raise Refused(f"This is not a Word file. {_SAVE_AS}.")
            parts = (p for p in archive.infolist() if p.filename.endswith((".xml", ".rels")))
            if sum(part.file_size for part in parts) > XML_BYTES:
                raise too_large(f"{XML_BYTES // MB} MB of text when unpacked")
            yield archive
    except (Refused, MemoryError):
        raise
    except DefusedXmlException:
        raise Refused(f"This file defines XML entities, which are not read. {_SAVE_AS}.") from None
    except Exception as error:  # the parsers raise all kinds on a broken file
        raise Refused("This Word file is damaged. Open it, and save it again.") from error


def origin_of(content: bytes) -> UUID | None:
    """The version of a report that the file was made as."""
    with _opened(content) as archive:
        for name in ("docProps/core.xml", _BODY):
            data = archive.read(name) if name in archive.namelist() else b""
            if found := re.search(ORIGIN.encode() + rb"([0-9a-f]{32})", data):
                return UUID(found[1].decode())
    return None


class WordFile:
    def __init__(self, content: bytes, *, with_formulas: bool = True) -> None:
        with _opened(content) as archive:
            names = set(archive.namelist())

            def part(name: str) -> Element:
                if f"word/{name}" not in names:
                    return Element("none")
                return ElementTree.fromstring(archive.read(f"word/{name}"))

            targets = {}
            for each in part("_rels/document.xml.rels"):
                target = each.get("Target", "")
                name = target[1:] if target.startswith("/") else f"word/{target}"
                targets[each.get("Id", "")] = (
                    f"{archive.getinfo(name).CRC:08x}" if name in names else target
                )
            notes = {
                (kind, each.get(f"{W}id", "")): text_of(each)
                for kind in ("footnote", "endnote")
                for each in part(f"{kind}s.xml")
            }
            reader = BlockReader(
                part("styles.xml"), part("numbering.xml"), targets, notes, with_formulas
            )
            self.blocks: list[WordBlock] = list(reader.blocks(_children_of_body(archive)))
            self.marked, self.has_formulas = reader.marked, reader.has_formulas
            self.comments = {
                each.get(f"{W}id", ""): (each.get(f"{W}author", ""), text_of(each))
                for each in part("comments.xml")
            }
            margins = (n[5:] for n in names if re.fullmatch(r"word/(header|footer)\d*\.xml", n))
            self.margins = {
                re.sub(r"Page \d* of \d*$", "", line).strip()
                for name in margins
                for line in text_of(part(name), boxes=False).splitlines()
            } - {""}


def _children_of_body(archive: zipfile.ZipFile) -> Iterator[Element]:
    """One at a time, so that a long report is never in memory as a whole."""
    depth = 0
    with archive.open(_BODY) as part:
        for event, element in ElementTree.iterparse(part, ("start", "end")):
            if not depth and element.tag != f"{W}document":
                raise Refused(f"This file is in the format “Strict Open XML”. {_SAVE_AS}.")
            depth += 1 if event == "start" else -1
            if event == "end" and depth == 2:
                yield element
                element.clear()

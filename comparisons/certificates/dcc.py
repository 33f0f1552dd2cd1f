"""The Digital Calibration Certificate (DCC) of PTB, schema 3.x."""

from collections import Counter
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import XMLParser

from comparisons.certificates import dsi
from comparisons.certificates.content import (
    MAX_DEPTH,
    MAX_ELEMENTS,
    Certificate,
    Column,
    Meaning,
    Row,
    Table,
    check_size,
)
from comparisons.certificates.places import check_places, name_of
from comparisons.errors import Problem, Refused

DCC = "{https://ptb.de/dcc}"
_NAMESPACES = {"": DCC.strip("{}")}
_MEANINGS: dict[str, Meaning] = {
    "basic_referenceValue": "reference",
    "basic_measuredValue": "indicated",
    "basic_indicationValue": "indicated",
    "basic_nominalValue": "point",
    "basic_calibrationValue": "point",
}
_DETAILS = {
    "Certificate": "coreData/uniqueIdentifier",
    "First day": "coreData/beginPerformanceDate",
    "Last day": "coreData/endPerformanceDate",
}


def read_dcc(text: str) -> Certificate:
    root, lines = _parse(text)
    if root.tag != f"{DCC}digitalCalibrationCertificate":
        raise Refused("This XML file is not a Digital Calibration Certificate.")
    version = root.get("schemaVersion", "").strip()
    if not version.startswith("3."):
        raise Refused(f"This DCC has schema version “{version[:20]}”. Versions 3.x can be read.")
    check_places(root, lines)
    reader = _Reader()
    for label, path in _DETAILS.items():
        if value := root.findtext(f"administrativeData/{path}", "", _NAMESPACES).strip():
            reader.certificate.details[label] = value
    measurements = root.findall("measurementResults/measurementResult", _NAMESPACES)
    for measurement in measurements:
        # Several measurements, such as before and after adjustment, may name their results alike.
        prefix = f"{_name(measurement, 'Measurement')}: " if len(measurements) > 1 else ""
        for result in measurement.iterfind("results/result", _NAMESPACES):
            for data in result.iterfind(f"{DCC}data"):
                reader.certificate.tables += reader.tables(data, prefix + _name(result, "Result"))
    return reader.certificate


class _BoundedTree(TreeBuilder):
    depth = 0
    expat: Any = None

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[Element, int] = {}

    def start(self, tag: Any, attrs: Any) -> Element:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise Refused(f"The XML is nested more than {MAX_DEPTH} deep.")
        if len(self.lines) >= MAX_ELEMENTS:
            raise Refused(f"The XML has more than {MAX_ELEMENTS} elements.")
        element = super().start(tag, attrs)
        self.lines[element] = self.expat.CurrentLineNumber
        return element

    def end(self, tag: Any) -> Element:
        self.depth -= 1
        return super().end(tag)


def _parse(text: str) -> tuple[Element, dict[Element, int]]:
    """The tree, and the line of each element."""
    tree = _BoundedTree()
    parser: Any = XMLParser(target=tree, forbid_dtd=True)
    tree.expat = parser.parser
    try:
        parser.feed(text)
        return parser.close(), tree.lines
    except ParseError as error:
        place = f"line {error.position[0]}, character {error.position[1] + 1}"
        raise Refused(Problem(f"The XML is not valid: {ErrorString(error.code)}.", place)) from None
    except DefusedXmlException:
        raise Refused("A DCC must not have a DOCTYPE or define entities. Remove them.") from None


def _name(element: Element, otherwise: str, tag: str = "name") -> str:
    """In English if there is such a name, else in the first language, else from `refType`."""
    contents = element.findall(f"{DCC}{tag}/{DCC}content")
    for content in sorted(contents, key=lambda each: each.get("lang") != "en"):
        if name := " ".join((content.text or "").split()):
            return name[:200]
    return element.get("refType", "").strip()[:200] or otherwise


def _meaning(element: Element) -> Meaning:
    found = {_MEANINGS[word] for word in element.get("refType", "").split() if word in _MEANINGS}
    return found.pop() if len(found) == 1 else ""


class _Reader:
    def __init__(self) -> None:
        self.certificate = Certificate()
        self.cells = 0

    def tables(self, holder: Element, title: str) -> list[Table]:
        """A list's quantities are its columns. Lists of single values within it are rows."""
        own = self.own_tables(holder, title)
        inner = []
        for child in holder.iterfind(f"{DCC}list"):
            name = _name(child, "") if child.find(f"{DCC}name") is not None else ""
            inner += self.tables(child, f"{title}: {name}" if name else title)
        if len(inner) > 1 and all(len(table.rows) == 1 for table in own) and _are_rows(inner):
            shared = own[0].rows[0] if own else {}
            if not shared.keys() & {column for table in inner for column in table.rows[0]}:
                self.count(len(inner), len(inner) * len(shared))
                rows = [shared | table.rows[0] for table in inner]
                return [Table(title, rows, frozenset(column.quantity for column in shared))]
        return [*own, *inner]

    def own_tables(self, holder: Element, title: str) -> list[Table]:
        """One for each length of list, as nothing says how lists of two lengths line up."""
        names: Counter[str] = Counter()
        blocks: list[tuple[str, list[Row]]] = []
        lengths: dict[str, int] = {}
        for quantity, name, meaning in _quantities(holder):
            names[name] += 1
            unique = name if names[name] == 1 else f"{name} #{names[name]}"
            for block in self.quantity(quantity, unique, meaning, title):
                blocks.append((unique, block))
                if len(block) > 1 and lengths.setdefault(unique, len(block)) != len(block):
                    message = f"“{unique}” has a list of {lengths[unique]} and one of {len(block)}."
                    raise Refused(Problem(message, title))
        singles = frozenset(name for name, _ in blocks if name not in lengths)
        first_of = {length: name for name, length in reversed(lengths.items())}
        if len(first_of) > 1:
            counts = ", ".join(f"“{name}” has {n} values" for n, name in sorted(first_of.items()))
            self.certificate.notes.append(
                f"In “{title}”, {counts}. Lists of different lengths were read as separate tables."
            )
        tables = []
        for length in dict.fromkeys(lengths.values()) or [1] * bool(blocks):
            fitting = [each for each in blocks if lengths.get(each[0], length) == length]
            tables.append(Table(title, self.rows(fitting, length, title), singles))
        return tables

    def rows(self, blocks: list[tuple[str, list[Row]]], length: int, title: str) -> list[Row]:
        rows: list[Row] = [{} for _ in range(length)]
        for name, block in blocks:
            self.count(length, max(1, length - len(block)) * len(block[0]))
            for row, cells in zip(rows, block * (length // len(block)), strict=True):
                for column, text in cells.items():
                    if row.setdefault(column, text) != text and column.part not in ("k", "date"):
                        raise Refused(Problem(f"“{name}” has two values in one unit.", title))
                    if row[column] != text and column.part == "k":
                        raise Refused(Problem(f"“{name}” has two coverage factors.", title))
        return rows

    def quantity(
        self, quantity: Element, name: str, meaning: Meaning, title: str
    ) -> list[list[Row]]:
        """Its rows, once for each unit that it is given in."""
        place = f"{title}, {name}"
        blocks = []
        for real in (*quantity, *quantity.iterfind(f"{dsi.SI}hybrid/*")):
            if real.tag in dsi.REAL:
                blocks.append(self.real(real, name, meaning, place))
            elif real.tag == f"{dsi.SI}realList" and (entries := dsi.reals_of(real)):
                blocks.append(
                    [
                        self.real(entry, name, meaning, f"{place}, entry {n}")[0]
                        for n, entry in enumerate(entries, 1)
                    ]
                )
            else:
                continue
            for part in map(name_of, real):
                if "Multivariate" in part or part.endswith("Region"):
                    self.certificate.notes.append(f"{place} has {part}, which was not read.")
        if not blocks:
            self.certificate.notes.append(f"{place} contains no real numbers, and was not read.")
            return []
        for real in quantity.iterfind(f"{DCC}relativeUncertainty/*"):
            cells = dsi.read_real(real, place)[0][1]
            self.count(0, len(cells))
            blocks.append([{Column(name, "relative", unit, meaning): text} for text, unit in cells])
        return blocks

    def real(self, real: Element, name: str, meaning: Meaning, place: str) -> list[Row]:
        parts = dsi.read_real(real, place)
        self.count(0, sum(len(cells) for _, cells in parts))
        return [
            {Column(name, part, cells[i][1], meaning): cells[i][0] for part, cells in parts}
            for i in range(len(parts[0][1]))
        ]

    def count(self, rows: int, cells: int) -> None:
        self.cells += cells
        check_size(rows, self.cells)


def _are_rows(tables: list[Table]) -> bool:
    first = {column.quantity for column in tables[0].rows[0]}
    return all(
        len(table.rows) == 1 and {column.quantity for column in table.rows[0]} == first
        for table in tables
    )


def _quantities(holder: Element) -> list[tuple[Element, str, Meaning]]:
    """A table's quantities, with the set points that some keep in their metadata."""
    found = []
    for quantity in holder.iterfind(f"{DCC}quantity"):
        for note in quantity.iterfind("measurementMetaData/metaData", _NAMESPACES):
            if _meaning(note) == "point":
                name = _name(note, "", "declaration")
                for each in note.iterfind("data/quantity", _NAMESPACES):
                    found.append((each, name, _meaning(note)))
        found.append((quantity, _name(quantity, "Quantity"), _meaning(quantity)))
    return found

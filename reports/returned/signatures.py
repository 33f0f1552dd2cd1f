"""Checks that a PDF is a prepared one with signatures added, and reads who signed.

No certificate is trusted or fetched: a signature is checked only against the key that it carries.
"""

import logging
from collections.abc import Iterator
from decimal import Decimal
from io import BytesIO
from typing import Any

from comparisons.errors import Refused
from comparisons.phrases import printable

# What signing adds to a PDF's catalogue (ISO 32000-2, 12.8). None of it is a part of a page.
_ADDED_BY_SIGNING = {"/AcroForm", "/DSS", "/Perms", "/Extensions", "/Metadata", "/Version"}
_ACTIVE = {"/A", "/AA", "/XFA"}
LARGEST_STAMPS = 1 / 5  # Of a page.
_AGAIN = "Download the PDF again, and only sign it."


def signatures_in(prepared: bytes, signed: bytes) -> list[dict[str, Any]]:
    """`signed` begins with the bytes of `prepared`."""
    from pyhanko.pdf_utils.reader import PdfFileReader

    logging.disable()  # pyHanko logs that it has no reason to trust each certificate.
    try:
        old, new = (PdfFileReader(BytesIO(each), strict=False) for each in (prepared, signed))
        if new.encrypted:
            raise Refused(f"This PDF is protected by a password. {_AGAIN}")
        stamps = _Comparison(old, new).stamps()
        if not new.embedded_regular_signatures:
            raise Refused("This PDF has no digital signature. A picture of a signature is not one.")
        signers = list(_signers(new, stamps))
        covered = sum(list(new.embedded_signatures[-1].byte_range)[-2:])
        if signed[covered:].strip() and (new.last_startxref or 0) < covered:
            raise _changed("other data follows the last signature")
        return signers
    except (Refused, MemoryError):
        raise
    except Exception as error:  # pyHanko raises whatever a damaged file trips over
        raise Refused(
            f"This PDF or its signature is damaged and cannot be read. {_AGAIN}"
        ) from error


def _changed(what: str) -> Refused:
    return Refused(f"This is not only the prepared PDF with signatures: {what}. {_AGAIN}")


class _Comparison:
    """pyHanko compares what follows a signature. This compares what came before the first, too."""

    def __init__(self, old: Any, new: Any) -> None:
        self.old, self.new = old, new
        self._seen: set[tuple[int, int]] = set()

    def stamps(self) -> dict[str, int]:
        """The page of each signature field that can be seen, by the field's name."""
        before, after = (list(_pages(each.root.raw_get("/Pages"))) for each in (self.old, self.new))
        if [page.idnum for page in before] != [page.idnum for page in after]:
            raise _changed("pages were added, removed or moved")
        self._seen = {(page.idnum, page.idnum) for page in before}
        stamps: dict[str, int] = {}
        for number, (was, now) in enumerate(zip(before, after, strict=True), 1):
            was, now = was.get_object(), now.get_object()
            links, marks = (
                list(each["/Annots"]) if "/Annots" in each else [] for each in (was, now)
            )
            fields = [each for each in marks if _is_signature(each.get_object())]
            others = [each for each in marks if not _is_signature(each.get_object())]
            if len(others) != len(links):
                raise _changed(f"a comment, a drawing or a link on page {number} is different")
            if not self._same(links, others) or not self._same(was, now, {"/Annots", "/Tabs"}):
                raise _changed(f"page {number} was changed")
            areas = [(_field_name(f.get_object()), _area(f.get_object()["/Rect"])) for f in fields]
            if sum(area for _, area in areas) > LARGEST_STAMPS * _area(was["/MediaBox"]):
                raise _changed(f"signatures cover more than a fifth of page {number}")
            stamps |= {field: number for field, area in areas if area}
        if not self._same(self.old.root, self.new.root, _ADDED_BY_SIGNING):
            raise _changed("its attached data, its bookmarks or its settings were changed")
        titles = (
            [each.trailer_view["/Info"].get(key) for key in ("/Title", "/Author")]
            for each in (self.old, self.new)
        )
        if next(titles) != next(titles):
            raise _changed("its title or its authors were changed")
        form = self.new.root["/AcroForm"] if "/AcroForm" in self.new.root else {"/Fields": []}  # noqa: SIM401
        if _ACTIVE & set(form) or not all(_is_signature(f.get_object()) for f in form["/Fields"]):
            raise _changed("a form field was added")
        return stamps

    def _same(self, old: Any, new: Any, without: set[str] | None = None) -> bool:
        from pyhanko.pdf_utils.generic import IndirectObject, StreamObject

        waiting = [(old, new, without or set())]
        while waiting:
            was, now, ignored = waiting.pop()
            if isinstance(was, IndirectObject) and isinstance(now, IndirectObject):
                if (was.idnum, now.idnum) in self._seen:
                    continue
                self._seen.add((was.idnum, now.idnum))
            was, now = _object(was), _object(now)
            if isinstance(was, StreamObject) != isinstance(now, StreamObject):
                return False
            if isinstance(was, StreamObject) and was.encoded_data != now.encoded_data:
                return False
            if isinstance(was, dict) and isinstance(now, dict):
                if (keys := set(was) - ignored) != set(now) - ignored:
                    return False
                waiting += [(dict.get(was, key), dict.get(now, key), set()) for key in keys]
            elif isinstance(was, list) and isinstance(now, list) and len(was) == len(now):
                waiting += [(a, b, set()) for a, b in zip(was, now, strict=True)]
            elif was != now and not _same_number(was, now):
                return False
        return True


def _object(value: Any) -> Any:
    return value.get_object() if hasattr(value, "get_object") else value


def _same_number(one: Any, other: Any) -> bool:
    """A signing program writes the page again, and may round its size."""
    numbers = all(isinstance(each, int | Decimal) for each in (one, other))
    return numbers and abs(one - other) <= abs(one) * Decimal("1e-5")


def _pages(node: Any) -> Iterator[Any]:
    if "/Kids" not in node.get_object():
        yield node
        return
    for kid in node.get_object()["/Kids"]:
        yield from _pages(kid)


def _is_signature(field: Any) -> bool:
    parent = field["/Parent"] if "/Parent" in field else field  # noqa: SIM401  `get` follows no reference
    return (
        field.get("/FT", parent.get("/FT")) == "/Sig"
        and field.get("/Subtype", "/Widget") == "/Widget"
        and not _ACTIVE & {*field, *parent}
    )


def _area(box: Any) -> float:
    left, bottom, right, top = (float(_object(each)) for each in box)
    return abs((right - left) * (top - bottom))


def _signers(reader: Any, pages: dict[str, int]) -> Iterator[dict[str, Any]]:
    from pyhanko.sign.diff_analysis import ModificationLevel
    from pyhanko.sign.validation import validate_pdf_signature, validate_pdf_timestamp
    from pyhanko.sign.validation.status import SignatureCoverageLevel
    from pyhanko_certvalidator import ValidationContext

    signatures = reader.embedded_signatures
    for each in signatures:
        is_person = each.sig_object_type == "/Sig"
        validate: Any = validate_pdf_signature if is_person else validate_pdf_timestamp
        status = validate(each, ValidationContext(trust_roots=[], allow_fetching=False))
        subject = each.signer_cert.subject.native
        name, organisation = (_name(subject.get(k)) for k in ("common_name", "organization_name"))
        if not name:
            name, organisation = organisation, ""
        name = name or _name(each.signer_cert.subject.human_friendly)
        if not (status.intact and status.valid):
            raise Refused(f"The signature of {name} does not match this PDF. {_AGAIN}")
        # After the last signature, only data for checking it later may be added.
        is_last = each is signatures[-1]
        most = ModificationLevel.LTA_UPDATES if is_last else ModificationLevel.FORM_FILLING
        if (
            status.coverage < SignatureCoverageLevel.ENTIRE_REVISION
            or status.modification_level > most
            or status.docmdp_ok is False
        ):
            raise _changed(f"it was changed after {name} signed, in a way that is not allowed")
        if is_person:
            time = each.self_reported_timestamp
            yield {
                "name": name,
                "organisation": organisation,
                "issuer": _name(each.signer_cert.issuer.human_friendly),
                "is_self_signed": each.signer_cert.self_issued,
                "certificate_sha256": each.signer_cert.sha256.hex(),
                "stated_time": time.isoformat() if time else None,
                "page": pages.pop(each.field_name, None),
            }
    if pages:
        raise _changed(f"page {min(pages.values())} has a field for a signature that is not signed")


def _field_name(widget: Any) -> str:
    return str((widget if "/T" in widget else widget["/Parent"])["/T"])


def _name(value: str | list[str] | None) -> str:
    return printable(", ".join(value) if isinstance(value, list) else value or "")[:300]

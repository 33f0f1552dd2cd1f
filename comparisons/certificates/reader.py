"""Recognising a certificate by its content, and decoding it."""

import codecs
import json
import re
from collections import Counter

from comparisons.certificates.content import MAX_BYTES, Certificate
from comparisons.certificates.dcc import read_dcc
from comparisons.certificates.iea import read_iea
from comparisons.errors import Refused

_START = re.compile(r'\s*(<[?!]|<[\w:.-]+(\s+[\w:.-]+\s*=|\s*>)|\{\s*["}])')
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.-]+)["']""")


def is_certificate(content: bytes) -> bool:
    """Whether this is XML or JSON, and so either a certificate or nothing that can be read."""
    return bool(_START.match(content[:4096].decode(_unicode_form(content), "ignore")))


def read_certificate(content: bytes) -> Certificate:
    if len(content) > MAX_BYTES:
        raise Refused(f"A certificate can have at most {MAX_BYTES // 1_000_000} MB.")
    if not is_certificate(content):
        raise Refused("The file is neither a DCC (XML) nor an IEA Task 43 certificate (JSON).")
    text = _decode(content)
    certificate = read_dcc(text.lstrip()) if text.lstrip().startswith("<") else read_iea(text)
    if not certificate.tables:
        raise Refused("The certificate has no table of results.", *certificate.notes[:10])
    for table in certificate.tables:
        rows_with = Counter(c for row in table.rows for c in row if c.part == "value")
        for name in dict.fromkeys(c.quantity for c, n in rows_with.items() if n < len(table.rows)):
            certificate.notes.append(
                f"“{name}” is not in one unit in every row. Each unit has a column of its own."
            )
    return certificate


def _unicode_form(content: bytes) -> str:
    # It goes by the byte order mark or the zeros among the first bytes, so it suits XML too.
    return json.detect_encoding(content)


def _decode(content: bytes) -> str:
    """Editors re-save a file without changing its declaration, so that counts only second."""
    encodings = [_unicode_form(content)]
    if encodings == ["utf-8"]:
        declared = _DECLARED.match(content)
        encodings += [declared[1].decode()] if declared else []
        encodings.append("cp1252")
    for encoding in encodings:
        try:
            if codecs.lookup(encoding).name not in ("punycode", "idna"):
                return content.decode(encoding)
        except (LookupError, ValueError):
            continue
    raise Refused("The certificate's characters cannot be decoded. Save it as UTF-8.")

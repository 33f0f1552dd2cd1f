"""A browser sends a file once, so a form keeps it on disk while faults are mended."""

from django import forms
from django.core import signing

from comparisons.errors import Refused
from comparisons.files.stored import path_of, write_bytes
from comparisons.tables import limits


def kept_upload(
    form: forms.BaseForm, field: str, hidden: str, *, salt: str, forget: bool = False
) -> tuple[str, bytes]:
    """The name and content of the table last sent in `field`. The `hidden` field carries it."""
    data = form.data = form.data.copy()  # type: ignore[attr-defined]
    if upload := form.files.get(field):
        content = upload.read(limits.FILE_BYTES + 1)
        if len(content) > limits.FILE_BYTES:
            raise limits.too_large(f"{limits.FILE_BYTES // limits.MB} MB")
        data[hidden] = signing.dumps([write_bytes(content), upload.name], salt=salt)
        form.fields[field].is_kept = True  # type: ignore[attr-defined]  # See forms/field.html.
    elif forget:
        data[hidden] = ""
    if not data.get(hidden):
        return "", b""
    try:
        sha256, name = signing.loads(data[hidden], salt=salt)
        return name, path_of(sha256).read_bytes()
    except (signing.BadSignature, FileNotFoundError):
        data[hidden] = ""
        raise Refused("Choose the file again.", field=field) from None

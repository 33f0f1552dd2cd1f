"""The bytes of uploads and issued documents: written once, checked on every read."""

import hashlib
import io
import re
from pathlib import Path

from django.conf import settings
from django.http import FileResponse

from comparisons.errors import Refused
from comparisons.files.disk import write_whole
from comparisons.models import Comparison, StoredFile


def path_of(sha256: str) -> Path:
    return Path(settings.FILES_FOLDER) / sha256[:2] / sha256


def write_bytes(content: bytes) -> str:
    """Put `content` safely on disk, and return its hash."""
    sha256 = hashlib.sha256(content).hexdigest()
    path = path_of(sha256)
    if path.exists() and path.read_bytes() == content:
        return sha256
    path.parent.mkdir(parents=True, exist_ok=True)
    with write_whole(path) as file:
        file.write(content)
    return sha256


def new_file(comparison: Comparison, *, name: str, content: bytes) -> StoredFile:
    """Not yet saved. The bytes reach the disk first, so no row points at nothing."""
    sha256 = write_bytes(content)
    return StoredFile(comparison=comparison, name=safe_name(name), sha256=sha256, size=len(content))


def store_file(comparison: Comparison, *, name: str, content: bytes) -> StoredFile:
    stored = new_file(comparison, name=name, content=content)
    stored.save(force_insert=True)
    return stored


def read_file(stored: StoredFile) -> bytes:
    advice = "Ask the administrator to restore it from a backup."
    try:
        content = path_of(stored.sha256).read_bytes()
    except FileNotFoundError:
        raise Refused(f"The stored file {stored.name} is missing. {advice}") from None
    if hashlib.sha256(content).hexdigest() != stored.sha256:
        raise Refused(f"The stored file {stored.name} has been altered. {advice}")
    return content


def safe_name(name: str) -> str:
    """A file name with no folders or control characters, and its ending kept."""
    return re.sub(r'[\x00-\x1f\x7f/\\:*?"<>|]', "_", name).strip(" .")[-200:] or "file"


def attachment(name: str, content: bytes) -> FileResponse:
    """A download that a browser saves and never shows as a page. Check the policy first."""
    return FileResponse(io.BytesIO(content), as_attachment=True, filename=safe_name(name))


def stored_attachment(stored: StoredFile) -> FileResponse:
    return attachment(stored.name, read_file(stored))

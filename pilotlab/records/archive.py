"""The ZIP file of an export or a backup. No Django. docs/archives.md describes the format."""

import hashlib
import json
import lzma
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from io import BytesIO
from typing import IO, Annotated, Literal

from pydantic import BaseModel, Field, ValidationError

from analysis.formats.snapshot import software_version
from comparisons.audit.chain import Row
from comparisons.errors import Refused

FORMAT = 1
Kind = Literal["export", "backup"]
_MANIFEST = "manifest.json"
_MANIFEST_LIMIT = 200_000_000
_MEMBER = r"^(records/[a-z_]+\.[a-z0-9_]+\.jsonl|files/[0-9a-f]{64}|secret-key)$"
_UNREADABLE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError)
_UNSUPPORTED = (NotImplementedError, RuntimeError)  # Another compression, or a password.
_OTHER_KIND = {
    "export": "This is a backup of a whole installation. Use `pilotlab restore` for it.",
    "backup": "This is an export of one comparison or scheme. Use `pilotlab import` for it.",
}


class Manifest(BaseModel):
    format: int
    kind: Kind
    software: str
    made_at: datetime
    sha256: dict[Annotated[str, Field(pattern=_MEMBER)], str]


def damaged(what: str) -> Refused:
    return Refused(f"The archive is damaged: {what}. Nothing was taken from it.")


def table_member(label: str, rows: Iterable[Row]) -> tuple[str, Iterator[bytes]]:
    lines = (json.dumps(row, ensure_ascii=False).encode() + b"\n" for row in rows)
    return f"records/{label}.jsonl", lines


def write_archive(
    out: IO[bytes], kind: Kind, members: Iterable[tuple[str, Iterable[bytes]]]
) -> None:
    hashes = {}
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, chunks in members:
            digest = hashlib.sha256()
            with archive.open(name, "w", force_zip64=True) as member:
                for chunk in chunks:
                    digest.update(chunk)
                    member.write(chunk)
            hashes[name] = digest.hexdigest()
        manifest = Manifest(
            format=FORMAT,
            kind=kind,
            software=software_version(),
            made_at=datetime.now(UTC),
            sha256=hashes,
        )
        archive.writestr(_MANIFEST, manifest.model_dump_json(indent=1))


class Archive:
    """An archive whose every byte has been checked against its manifest."""

    def __init__(
        self,
        source: IO[bytes],
        kind: Kind,
        *,
        unpacked_limit: int | None = None,
        accept_altered: bool = False,
    ) -> None:
        try:
            self._zip = zipfile.ZipFile(source)
            self.size = sum(member.file_size for member in self._zip.infolist())
            if unpacked_limit and self.size > unpacked_limit:
                raise Refused(
                    f"The archive unpacks to more than {unpacked_limit // 10**6} MB. "
                    "Ask the administrator to load it with `pilotlab import`."
                )
            self.manifest = self._read_manifest(kind)
            self.altered = list(self._altered_members())
        except (*_UNREADABLE, *_UNSUPPORTED) as error:
            raise damaged(f"it cannot be read as a ZIP file ({error})") from None
        if self.altered and not accept_altered:
            raise damaged(f"{self.altered[0]} has been altered")

    def _read_manifest(self, kind: Kind) -> Manifest:
        if _MANIFEST not in self._zip.namelist():
            raise Refused(f"This is not an archive made by Pilotlab: it has no {_MANIFEST}.")
        with self._zip.open(_MANIFEST) as member:
            text = member.read(_MANIFEST_LIMIT)
        try:
            stated = json.loads(text)["format"]
            if stated > FORMAT:
                raise Refused(
                    f"The archive is in format {stated}, and this Pilotlab reads up to {FORMAT}. "
                    "Upgrade Pilotlab."
                )
            manifest = Manifest.model_validate_json(text)
        except (ValidationError, ValueError, LookupError, TypeError, RecursionError):
            raise damaged(f"{_MANIFEST} cannot be read") from None
        if manifest.kind != kind:
            raise Refused(_OTHER_KIND[kind])
        return manifest

    def _altered_members(self) -> Iterator[str]:
        present = {name for name in self._zip.namelist() if not name.endswith("/")} - {_MANIFEST}
        for name in sorted(present | set(self.manifest.sha256)):
            if name not in present:
                raise damaged(f"{name} is missing")
            if name not in self.manifest.sha256:
                raise damaged(f"{name!r} is not in its manifest")
            with self._zip.open(name) as member:
                found = hashlib.file_digest(member, "sha256").hexdigest()  # type: ignore[call-overload]
            misnamed = name.startswith("files/") and name != f"files/{found}"
            if found != self.manifest.sha256[name] or misnamed:
                yield name

    def names_in(self, folder: str) -> list[str]:
        prefix = f"{folder}/"
        names = (name.removesuffix(".jsonl") for name in self.manifest.sha256)
        return [name.removeprefix(prefix) for name in names if name.startswith(prefix)]

    @property
    def has_scheme(self) -> bool:
        return "schemes.scheme" in self.names_in("records")

    def rounds(
        self, unpacked_limit: int | None = None, *, accept_altered: bool = False
    ) -> Iterator["Archive"]:
        """The files of a scheme's export are the exports of its rounds. They share the limit."""
        for sha256 in self.names_in("files"):
            source = BytesIO(self.read(f"files/{sha256}"))
            inner = Archive(
                source, "export", unpacked_limit=unpacked_limit, accept_altered=accept_altered
            )
            unpacked_limit = unpacked_limit and max(1, unpacked_limit - inner.size)
            yield inner

    def read(self, name: str) -> bytes:
        return self._zip.read(name)

    def rows(self, label: str) -> Iterator[Row]:
        name = f"records/{label}.jsonl"
        with self._zip.open(name) as member:
            for number, line in enumerate(member, 1):
                try:
                    row = json.loads(line)
                except (ValueError, RecursionError):
                    row = None
                if not isinstance(row, dict):
                    raise damaged(f"line {number} of {name} is not a record")
                yield row

    def tables(self) -> dict[str, list[Row]]:
        return {label: list(self.rows(label)) for label in self.names_in("records")}

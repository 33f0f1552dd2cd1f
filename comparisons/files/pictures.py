"""Decoding an uploaded picture, for the protocol, checklists and reports. No Django here."""

import hashlib
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from comparisons.apart import TooCostly, apart

if TYPE_CHECKING:
    from PIL.Image import Image

FORMATS = ("PNG", "JPEG", "GIF", "WEBP", "TIFF")
MOST_MEGAPIXELS = 60
LONGEST_SIDE = 2000  # No page or report needs more.
_SECONDS, _MEMORY = 30, 1500 * 10**6
_ONE_AT_A_TIME = threading.Lock()
_folder: Path | None = None


class Unreadable(Exception):
    """Damaged, or in none of the formats."""


class TooLarge(Exception):
    """It has more pixels than are allowed."""


def keep_small_copies_in(folder: Path) -> None:
    global _folder
    _folder = folder


def upright(
    content: bytes,
    longest_side: int,
    *,
    formats: Sequence[str] = FORMATS,
    most_megapixels: int = MOST_MEGAPIXELS,
) -> "Image":
    """Reduced, turned as the camera was held, and without metadata. RGB for a JPEG, else RGBA."""
    with _opened(content, formats) as source:
        pixels = source.width * source.height
    if pixels > most_megapixels * 10**6:
        raise TooLarge
    return _decoded(_small_copy(content) if pixels > LONGEST_SIDE**2 else content, longest_side)


def _small_copy(content: bytes) -> bytes:
    """A file of 8 kB can take 700 MB to decode. So that is done once, and in another process."""
    from comparisons.files.disk import write_whole

    kept = _folder and _folder / f"{hashlib.sha256(content).hexdigest()}.picture"
    with _ONE_AT_A_TIME:
        if kept and kept.exists():
            return kept.read_bytes()
        try:
            small = apart(partial(_shrunk, content), seconds=_SECONDS, memory=_MEMORY)
        except TooCostly:
            raise TooLarge from None
        if small is None:
            raise Unreadable
        if kept:
            with suppress(OSError):  # On a full disk pages can still be read.
                kept.parent.mkdir(exist_ok=True, mode=0o700)
                with write_whole(kept) as file:
                    file.write(small)
        return small


def _shrunk(content: bytes) -> bytes | None:
    try:
        image, out = _decoded(content, LONGEST_SIDE), BytesIO()
    except Unreadable:
        return None
    image.save(out, "JPEG" if image.mode == "RGB" else "PNG", quality=95, compress_level=1)
    return out.getvalue()


@contextmanager
def _opened(content: bytes, formats: Sequence[str] = FORMATS) -> Iterator["Image"]:
    from PIL import Image, ImageFile

    ImageFile.LOAD_TRUNCATED_IMAGES = False  # Importing WeasyPrint turns it on, for everybody.
    try:
        with Image.open(BytesIO(content), formats=list(formats)) as source:
            yield source
    except Image.DecompressionBombError:
        raise TooLarge from None
    except (OSError, ValueError, SyntaxError):
        raise Unreadable from None


def _decoded(content: bytes, longest_side: int) -> "Image":
    from PIL import ImageOps

    with _opened(content) as source:
        mode = "RGB" if source.format in ("JPEG", "MPO") else "RGBA"
        # A JPEG is decoded at a fraction of its size, where that is enough.
        source.draft("RGB", (2 * longest_side, 2 * longest_side))
        image = ImageOps.exif_transpose(source)
        if image.mode.startswith("I;16"):  # Converting alone would clip it to white.
            image = image.convert("I").point(lambda grey: grey / 257)
        image = image.convert(mode)
    image.thumbnail((longest_side, longest_side))
    image.info.clear()
    return image


def as_jpeg(image: "Image") -> bytes:
    """What is transparent becomes white."""
    from PIL import Image

    flat = Image.new("RGB", image.size, "white")
    flat.paste(image, mask=image if image.mode == "RGBA" else None)
    out = BytesIO()
    flat.save(out, "JPEG", quality=88)
    return out.getvalue()

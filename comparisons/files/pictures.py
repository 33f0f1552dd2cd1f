"""Decoding an uploaded picture, for the protocol, checklists and reports. No Django here."""

from collections.abc import Sequence
from io import BytesIO
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from PIL.Image import Image

FORMATS = ("PNG", "JPEG", "GIF", "WEBP", "TIFF")
MOST_MEGAPIXELS = 60


class Unreadable(Exception):
    """Damaged, or in none of the formats."""


class TooLarge(Exception):
    """It has more pixels than are allowed."""


def upright(
    content: bytes,
    longest_side: int,
    *,
    formats: Sequence[str] = FORMATS,
    most_megapixels: int = MOST_MEGAPIXELS,
) -> "Image":
    """Reduced, turned as the camera was held, and without metadata. RGB for a JPEG, else RGBA."""
    from PIL import Image, ImageFile, ImageOps

    ImageFile.LOAD_TRUNCATED_IMAGES = False  # Importing WeasyPrint turns it on, for everybody.
    try:
        with Image.open(BytesIO(content), formats=list(formats)) as source:
            if source.width * source.height > most_megapixels * 10**6:
                raise TooLarge
            mode = "RGB" if source.format in ("JPEG", "MPO") else "RGBA"
            # A JPEG is decoded at a fraction of its size, where that is enough.
            source.draft("RGB", (2 * longest_side, 2 * longest_side))
            image = ImageOps.exif_transpose(source)
            if image.mode.startswith("I;16"):  # Converting alone would clip it to white.
                image = image.convert("I").point(lambda grey: grey / 257)
            image = image.convert(mode)
    except Image.DecompressionBombError:
        raise TooLarge from None
    except (OSError, ValueError, SyntaxError):
        raise Unreadable from None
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

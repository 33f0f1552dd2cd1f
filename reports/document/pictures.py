"""Uploaded pictures, made safe to place: decoded, turned upright, and without metadata."""

from dataclasses import dataclass
from io import BytesIO

from PIL import Image, ImageOps

from comparisons.errors import Refused
from reports.document.model import Picture

_MOST_PIXELS = 60_000_000
_LONGEST_SIDE = 2000


@dataclass(frozen=True)
class Placed:
    """PNG or JPEG bytes, and their size on the page in points."""

    data: bytes
    media_type: str
    width: float
    height: float


def place(picture: Picture, most_width: float, most_height: float) -> Placed:
    try:
        source = Image.open(BytesIO(picture.data), formats=("PNG", "JPEG", "GIF", "WEBP", "TIFF"))
        if source.width * source.height > _MOST_PIXELS:
            raise Refused("The picture has more than 60 million pixels. Make it smaller.")
        photograph = source.format in ("JPEG", "MPO")
        image = ImageOps.exif_transpose(source).convert("RGB" if photograph else "RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise Refused("The picture cannot be read. Use a PNG or JPEG file.") from error
    image.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
    image.info.clear()
    out = BytesIO()
    image.save(out, "JPEG" if photograph else "PNG", quality=88)
    scale = min(most_width / image.width, most_height / image.height, 0.75)
    media_type = "image/jpeg" if photograph else "image/png"
    return Placed(out.getvalue(), media_type, image.width * scale, image.height * scale)

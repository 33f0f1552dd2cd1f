"""Uploaded pictures, made safe to place: decoded, turned upright, and without metadata."""

from dataclasses import dataclass
from io import BytesIO

from comparisons.errors import Refused
from comparisons.files.pictures import LONGEST_SIDE, MOST_MEGAPIXELS, TooLarge, Unreadable, upright
from reports.document.model import Picture


@dataclass(frozen=True)
class Placed:
    """PNG or JPEG bytes, and their size on the page in points."""

    data: bytes
    media_type: str
    width: float
    height: float


def place(picture: Picture, most_width: float, most_height: float) -> Placed:
    try:
        image = upright(picture.data, LONGEST_SIDE)
    except TooLarge:
        message = f"The picture has more than {MOST_MEGAPIXELS} million pixels. Make it smaller."
        raise Refused(message) from None
    except Unreadable:
        raise Refused("The picture cannot be read. Use a PNG or JPEG file.") from None
    photograph = image.mode == "RGB"
    out = BytesIO()
    image.save(out, "JPEG" if photograph else "PNG", quality=88)
    scale = min(most_width / image.width, most_height / image.height, 0.75)
    media_type = "image/jpeg" if photograph else "image/png"
    return Placed(out.getvalue(), media_type, image.width * scale, image.height * scale)

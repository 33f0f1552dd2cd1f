"""Photos of a case, as phones take them."""

from collections.abc import Sequence
from typing import NamedTuple

from comparisons.errors import Problem
from comparisons.files import pictures

MOST_PHOTOS, MOST_MEGABYTES, MOST_MEGAPIXELS = 12, 20, 64
_FORMATS = ["JPEG", "PNG", "WEBP"]


class Upload(NamedTuple):
    name: str
    content: bytes


def photo_problems(photos: Sequence[Upload]) -> list[Problem]:
    if len(photos) > MOST_PHOTOS:
        return [Problem(f"Send {MOST_PHOTOS} photos at most each time.", field="photos")]
    faults = ((name, _fault(content)) for name, content in photos)
    return [Problem(fault, name, "photos") for name, fault in faults if fault]


def _fault(content: bytes) -> str:
    too_large = f"A photo can have {MOST_MEGABYTES} MB and {MOST_MEGAPIXELS} megapixels at most."
    if len(content) > MOST_MEGABYTES * 10**6:
        return too_large
    try:
        reduced(content, 64)
    except pictures.TooLarge:
        return too_large
    except pictures.Unreadable:
        return "This is not a whole JPEG, PNG or WebP picture."
    return ""


def reduced(content: bytes, pixels: int) -> bytes:
    """An upright JPEG for a page. A browser is never handed the uploaded bytes to show."""
    image = pictures.upright(content, pixels, formats=_FORMATS, most_megapixels=MOST_MEGAPIXELS)
    return pictures.as_jpeg(image)

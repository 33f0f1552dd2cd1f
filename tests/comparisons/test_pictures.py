from io import BytesIO

import pytest
from PIL import Image, ImageFile

from comparisons.circulation.photos import reduced
from comparisons.files import pictures


def encoded(image, kind="PNG", **options):
    out = BytesIO()
    image.save(out, kind, **options)
    return out.getvalue()


def shown(content):
    return Image.open(BytesIO(reduced(content, 100))).getpixel((0, 0))


def test_a_transparent_background_is_shown_white():
    assert shown(encoded(Image.new("RGBA", (8, 8), (0, 0, 0, 0)))) == (255, 255, 255)


def test_sixteen_bits_of_grey_keep_their_tone():
    assert shown(encoded(Image.new("I;16", (8, 8), 128 * 257))) == (128, 128, 128)


def test_a_photo_is_turned_and_reduced_and_loses_its_metadata():
    exif = Image.Exif()
    exif[274], exif[315] = 6, "Lab A"  # Orientation: a quarter turn. Artist.
    photo = encoded(Image.new("RGB", (400, 200)), "JPEG", exif=exif, comment="Lab A")
    assert photo.count(b"Lab A") == 2
    assert Image.open(BytesIO(reduced(photo, 100))).size == (50, 100)
    assert b"Lab A" not in reduced(photo, 100)


def test_too_many_pixels_and_other_formats_are_told_apart():
    wide = encoded(Image.new("1", (1001, 1000)))
    with pytest.raises(pictures.TooLarge):
        pictures.upright(wide, 100, most_megapixels=1)
    with pytest.raises(pictures.Unreadable):
        pictures.upright(wide, 100, formats=["JPEG"])


def test_half_a_photo_is_refused_after_a_pdf_has_been_made(monkeypatch):
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", True)  # As WeasyPrint leaves it.
    photo = encoded(Image.effect_noise((200, 200), 50), "JPEG")
    with pytest.raises(pictures.Unreadable):
        pictures.upright(photo[: len(photo) // 2], 100)


def test_a_large_picture_is_decoded_once_and_in_another_process(monkeypatch, tmp_path):
    monkeypatch.setattr(pictures, "_folder", tmp_path)
    large = encoded(Image.new("1", (4000, 1200), 1))
    with pytest.raises(pictures.Unreadable):
        pictures.upright(large[: len(large) // 2], 100)
    sizes, decoded = [], pictures._decoded

    def recording(content, side):
        sizes.append(Image.open(BytesIO(content)).size)
        return decoded(content, side)

    monkeypatch.setattr(pictures, "_decoded", recording)
    assert pictures.upright(large, 100).size == (100, 30)
    monkeypatch.setattr(pictures, "apart", None)
    assert shown(large) == (255, 255, 255)
    assert sizes == [(2000, 600)] * 2

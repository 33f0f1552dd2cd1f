"""A label is real text in an SVG and outlines in a PNG. It must stand at one place in both."""

from io import BytesIO

import pytest
from lxml import etree
from matplotlib.transforms import Affine2D
from PIL import Image, ImageOps

from analysis.figures import drawing
from analysis.figures.scene import Label, Scene


@pytest.fixture
def draw(monkeypatch):
    monkeypatch.setattr(drawing, "lay_out", lambda label: Scene(200, 100, labels=[label]))
    return drawing.draw_chart


@pytest.mark.parametrize(
    ("align", "angle", "corner"),
    [
        ("left", 0, (0, 3)),
        ("right", 0, (2, 3)),
        ("left", 90, (2, 3)),
        ("right", 90, (2, 1)),
    ],
)
def test_a_label_starts_or_ends_at_its_anchor(draw, align, angle, corner):
    place = (120, 40)
    label = Label("HEN", *place, align, angle=angle)
    ink = ImageOps.invert(Image.open(BytesIO(draw(label, "png"))).convert("L")).getbbox()
    assert [ink[side] * 72 / drawing.PNG_DPI for side in corner] == pytest.approx(place, abs=1)

    (text,) = etree.fromstring(draw(label, "svg")).iter("{*}text")
    assert (text.text, text.get("text-anchor")) == ("HEN", {"left": "start", "right": "end"}[align])
    turn = float(text.getparent().get("transform", "rotate(0)")[len("rotate(") : -1])
    assert turn == -angle
    at = float(text.get("x")), float(text.get("y"))
    assert Affine2D().rotate_deg(turn).transform(at) == pytest.approx(place)


def test_letters_that_join_are_outlines_in_an_svg_too(draw):
    drawn, empty = (etree.fromstring(draw(Label(text, 50, 50), "svg")) for text in ("معهد", ""))
    assert [each.tag.rpartition("}")[2] for each in drawn] == ["path"] * (len(empty) + 1)

"""A house style as the renderers take it."""

from dataclasses import dataclass

USUAL_COLOUR = "#17466f"
LEAST_CONTRAST = 4.5  # What WCAG 2 asks of small text.
# Width and height in millimetres. The text is equally wide on both, so tables break alike.
PAPERS = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
_TEXT_WIDTH = 170


@dataclass(frozen=True)
class Style:
    institute: str = ""
    report_number: str = ""
    header: str = ""
    footer: str = ""
    accreditation: str = ""
    colour: str = USUAL_COLOUR
    paper: str = "a4"

    @property
    def side_margin(self) -> float:
        return (PAPERS[self.paper][0] - _TEXT_WIDTH) / 2

    @property
    def shorter_by(self) -> float:
        """Than A4, in millimetres."""
        return PAPERS["a4"][1] - PAPERS[self.paper][1]

    @property
    def tint(self) -> str:
        """Behind the headings of tables."""
        return "#eef3f8" if self.colour == USUAL_COLOUR else _mixed(self.colour, 255, 0.93)

    @property
    def rule_colour(self) -> str:
        return "#9fb2c4" if self.colour == USUAL_COLOUR else _mixed(self.colour, 255, 0.6)


USUAL_STYLE = Style()


def _channels(colour: str) -> bytes:
    return bytes.fromhex(colour[1:])


def _mixed(colour: str, grey: int, share: float) -> str:
    return "#" + bytes(round(c + (grey - c) * share) for c in _channels(colour)).hex()


def contrast(colour: str) -> float:
    """Against white, as WCAG 2 defines it."""
    shares = [channel / 255 for channel in _channels(colour)]
    red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in shares)
    return 1.05 / (0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05)


def darkened(colour: str) -> str:
    """Just enough to be read on white."""
    shades = (_mixed(colour, 0, step / 100) for step in range(101))
    return next(shade for shade in shades if contrast(shade) >= LEAST_CONTRAST)

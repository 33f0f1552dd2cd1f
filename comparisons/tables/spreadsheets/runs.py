"""Text whose meaning depends on its font: a raised digit, or a Greek letter typed in Symbol."""

_RAISED = str.maketrans("0123456789+-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻")
_SYMBOL = str.maketrans("mWDdsn", "μΩΔδσν")


def as_seen(text: str, font: str | None, *, raised: bool) -> str:
    """Without its font, 10.2 with a footnote mark would be 10.21, and μm would be mm."""
    if font == "Symbol":
        text = text.translate(_SYMBOL)
    return text.translate(_RAISED) if raised else text

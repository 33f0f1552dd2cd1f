"""Numbers in templates. These filters need no `{% load %}`."""

import re
from collections.abc import Callable

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString

from comparisons import rounding
from comparisons.phrases import Words

register = template.Library()
register.filter("as_typed", rounding.as_typed)
register.filter("significant", rounding.significant)
register.filter("fixed", rounding.fixed)


@register.filter
def number(text: object) -> SafeString:
    """A number for a `<td class="number">`; the page's script lines up the decimal points."""
    if isinstance(text, Words):
        return format_html("{}", text)
    shown = rounding.as_typed("" if text is None else str(text))
    whole, fraction = re.split(r"(?=[.eE(])|$", shown, maxsplit=1)
    return format_html('{}<span class="fraction">{}</span>', whole, fraction)


@register.filter
def in_unit(text: object, convert: Callable[[str], str]) -> str:
    """A number that is already set, in the smaller unit that `convert` stands for."""
    return convert("" if text is None else str(text))

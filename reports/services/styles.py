"""The house style of a report, and the copies of it that people keep for other comparisons."""

import base64
import re
from collections.abc import Mapping
from io import BytesIO
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.errors import Refused
from comparisons.files.pictures import upright
from comparisons.files.stored import read_file, store_file
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from participants.models import User
from reports import selectors
from reports.document.style import LEAST_CONTRAST, contrast, darkened
from reports.models import IDENTIFIER, HouseStyle, ReportSettings, SavedStyle
from reports.services.outline import outline_to_save, take_outline
from reports.services.typed_text import Typed
from reports.services.writing import check_picture, claim

MOST_SAVED = 20
_LONGEST = {field.name: field.max_length or 0 for field in ReportSettings._meta.fields}
_LOGO_PIXELS = 1000  # Over 400 dpi at the size at which it is printed.


def _checked(typed: Typed, values: Mapping[str, str]) -> dict[str, str]:
    checked = {
        name: typed.line(name, value, most=_LONGEST[name])
        for name, value in values.items()
        if name in HouseStyle.TEXTS
    }
    if "paper" in values:
        checked["paper"] = values["paper"]
        if values["paper"] not in HouseStyle.Paper.values:
            typed.fault("Choose A4 or Letter.", "paper")
    if "colour" in values:
        colour = checked["colour"] = values["colour"].strip().lower()
        if not re.fullmatch(r"(#[0-9a-f]{6})?", colour):
            typed.fault("Write the colour as # and six hexadecimal digits, like #17466f.", "colour")
        elif colour and contrast(colour) < LEAST_CONTRAST:
            typed.fault(
                f"The colour {colour} is too pale to read as text on white paper. Choose a darker "
                f"one, such as {darkened(colour)}.",
                "colour",
            )
    return checked


def save_style(
    access: Access,
    *,
    version: int | None = None,
    logo: bytes | None = None,
    remove_logo: bool = False,
    **values: str,
) -> ReportSettings:
    """`values` are fields of `HouseStyle`. What is left out stays."""
    access.require(Action.WRITE_REPORT)
    comparison, typed = access.comparison, Typed()
    checked = _checked(typed, values)
    if logo is not None:
        check_picture(typed, "logo", logo)
    typed.close()
    with writing(comparison):
        settings = selectors.settings_of(comparison)
        claim(settings, settings.version if version is None else version)
        for name, value in checked.items():
            setattr(settings, name, value)
        if logo is not None:
            settings.logo = store_file(comparison, name="logo", content=logo)
        elif remove_logo:
            settings.logo = None
        settings.save()
        record_event(comparison, access.user, "report.style", "Changed the report's house style")
    return settings


def _logo_to_keep(settings: ReportSettings) -> str:
    if settings.logo is None:
        return ""
    out = BytesIO()
    upright(read_file(settings.logo), _LOGO_PIXELS).save(out, "PNG")
    return base64.b64encode(out.getvalue()).decode()


def reusable_style(comparison: Comparison, settings: ReportSettings) -> dict[str, str]:
    """The fields of `HouseStyle`, without this report's identifier or number."""
    own = re.compile(rf"(?<![\w.-]){re.escape(comparison.identifier)}(?![\w-]|\.\w)")
    texts = {field: own.sub(IDENTIFIER, getattr(settings, field)) for field in HouseStyle.TEXTS}
    if IDENTIFIER not in texts["report_number"]:
        texts["report_number"] = ""
    return texts | {"colour": settings.colour, "paper": settings.paper}


def keep_style(access: Access, *, name: str, replace: bool = False) -> SavedStyle:
    """Copy the style and outline for this person, without this report's identifier or number."""
    access.require(Action.WRITE_REPORT)
    comparison, typed = access.comparison, Typed()
    name = typed.line("name", name, most=60, needed="Give the style a name.")
    settings = selectors.settings_of(comparison)
    values = _checked(typed, reusable_style(comparison, settings))
    typed.close()
    copy = {"logo": _logo_to_keep(settings), "outline": outline_to_save(comparison), **values}
    with transaction.atomic():
        owner = User.objects.select_for_update(no_key=True).get(id=access.user.id)
        names = set(owner.saved_styles.values_list("name", flat=True))
        if name in names and not replace:
            text = f"You already have a style “{name}”. Choose another name, or replace that style."
            raise Refused(text, field="name")
        if len(names | {name}) > MOST_SAVED:
            raise Refused(f"You can keep {MOST_SAVED} styles. Delete one first.")
        defaults = copy | {"saved_at": timezone.now()}
        return owner.saved_styles.update_or_create(name=name, defaults=defaults)[0]


def apply_style(access: Access, *, style_id: UUID) -> ReportSettings:
    """Nothing in the comparison, not even its audit log, says which style was copied."""
    access.require(Action.WRITE_REPORT)
    style = one_of(access.user.saved_styles.all(), style_id)
    values = {name: getattr(style, name) for name in HouseStyle.FIELDS}
    if not style.report_number:
        del values["report_number"]
    logo = base64.b64decode(style.logo) or None
    with writing(access.comparison):
        take_outline(access.comparison, style.outline)
        summary = "Took the report's outline from a saved style"
        record_event(access.comparison, access.user, "report.outline", summary)
        return save_style(access, logo=logo, remove_logo=True, **values)


def delete_style(user: User, *, style_id: UUID) -> None:
    one_of(user.saved_styles.all(), style_id).delete()

"""The checks of the test items, in sentences."""

from collections.abc import Iterator

from analysis.formats.assessment import ItemCheck, ItemStability
from comparisons.rounding import fixed, places_of

USUAL_ITEMS = 10


def places_for(check: ItemCheck) -> int:
    return places_of(check.limit or check.s_x or check.s_w or 1) + 1


def findings_on_items(check: ItemCheck) -> Iterator[str]:
    places = places_for(check)
    s_x, s_w, s_s = (fixed(each, places) for each in (check.s_x, check.s_w, check.s_s))
    mean = fixed(check.mean, places)
    yield f"{check.g} items: mean {mean}, s_x = {s_x}, s_w = {s_w}, s_s = {s_s}."
    if not (check.sigma_pt and check.limit and check.expanded_limit):
        yield "There is no σ_pt, so the items were not checked."
        return
    limit = f"0.3 σ_pt = {fixed(check.limit, places)}, with σ_pt = {fixed(check.sigma_pt, places)}"
    if check.homogeneous:
        yield f"The items are homogeneous: s_s is not above {limit}."
    else:
        yield f"The items are not homogeneous by the simple criterion: s_s is above {limit}."
    yield _expanded("s_s", check.within_expanded_limit, fixed(check.expanded_limit, places))
    if check.s_w > 0.5 * check.sigma_pt:
        yield "s_w is above 0.5 σ_pt, so the measurements may be too imprecise for this check."
    if check.g < USUAL_ITEMS:
        yield f"With fewer than {USUAL_ITEMS} items, the check can miss a real difference."
    if check.stability:
        yield from _stability(check.stability, places)


def _stability(found: ItemStability, places: int) -> Iterator[str]:
    change = (
        f"the later mean {fixed(found.mean, places)} differs by {fixed(found.difference, places)}"
    )
    if found.stable:
        yield f"The items are stable: {change}, which is not above 0.3 σ_pt."
    else:
        yield f"The items are not stable by the simple criterion: {change}, more than 0.3 σ_pt."
    if found.expanded_limit is not None:
        limit = fixed(found.expanded_limit, places)
        yield _expanded("The difference", found.within_expanded_limit, limit)


def _expanded(what: str, is_within: bool | None, limit: str) -> str:
    return f"{what} is {'not above' if is_within else 'above'} the expanded limit of {limit}."

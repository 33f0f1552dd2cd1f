"""The homogeneity and stability of the test items, from decimal text."""

import math
from dataclasses import asdict
from decimal import Decimal
from statistics import median_low

from analysis import engine
from analysis.engine.homogeneity import later_mean
from analysis.evaluate.faults import Unevaluable
from analysis.formats.assessment import ItemCheck, ItemStability, ItemStudy
from analysis.formats.decimals import above, restored


def check_items(study: ItemStudy, sigma_pt: float | None = None) -> ItemCheck:
    """Raises `engine.InvalidInput` if the study has too few items or no repeats."""
    values = [Decimal(value) for item in study.homogeneity for value in item.values]
    origin = median_low(values or [Decimal(0)])
    first, later = (
        [[above(Decimal(value), origin) for value in item.values] for item in items]
        for items in (study.homogeneity, study.stability)
    )
    scatter = engine.item_scatter(first)
    stability = None
    if later:
        mean, _ = later_mean(later)
        found = asdict(engine.check_stability(scatter, later, sigma_pt)) if sigma_pt else {}
        found |= {"mean": restored(mean, origin), "difference": abs(mean - scatter.mean)}
        stability = ItemStability(**found)
    return ItemCheck(
        g=scatter.g,
        m=scatter.m,
        mean=restored(scatter.mean, origin),
        s_x=scatter.s_x,
        s_w=scatter.s_w,
        s_s=scatter.s_s,
        sigma_pt=sigma_pt,
        **(asdict(engine.check_homogeneity(scatter, sigma_pt)) if sigma_pt else {}),
        stability=stability,
        u_items=math.hypot(scatter.s_s, stability.difference / math.sqrt(3) if stability else 0),
    )


def allowance_in(place: str, study: ItemStudy | None) -> float:
    """What the items add in quadrature to σ_pt ("sigma-pt") or to u(y) ("assigned")."""
    return check_items(study).u_items if study and study.allowance == place else 0.0


def u_material(study: ItemStudy | None) -> float:
    """What the items add to the uncertainty of the assigned value."""
    try:
        found = check_items(study) if study else None
    except engine.InvalidInput as fault:
        raise Unevaluable("invalid-input", f"The study of the test items: {fault}") from None
    return found.u_items if found and study and study.allowance == "assigned" else 0.0

"""The tabs of a comparison."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.functional import SimpleLazyObject

from comparisons.policy import Access, Action
from comparisons.protocol.continuous import is_audit
from comparisons.protocol.selectors import asks_for_uncertainty

# Each tab opens its namespace's `index`, for those whose role includes the action.
TABS = [
    ("Overview", "comparisons", Action.VIEW),
    ("Protocol", "protocol", Action.VIEW_PROTOCOL),
    ("Labs and people", "roster", Action.VIEW_ROSTER),
    ("Schedule", "circulation", Action.VIEW_ROSTER),
    ("Results", "submissions", Action.VIEW_FORMS),
    ("Budgets", "budgets", Action.VIEW_FORMS),
    ("Screening", "screening", Action.SCREEN),
    ("Evaluation", "workbench", Action.VIEW_EVALUATIONS),
    ("Reports", "reports", Action.VIEW),
    ("Messages", "correspondence", Action.ACT_FOR_LAB),
    ("Records", "records", Action.VIEW_RECORDS),
]


@dataclass(frozen=True)
class Tab:
    label: str
    url: str
    current: bool


def comparison_context(request: HttpRequest) -> dict[str, Any]:
    access: Access | None = getattr(request, "access", None)
    if access is None or request.resolver_match is None:
        return {}
    tabs, has_uncertainties = [], asks_for_uncertainty(access.comparison)
    for label, namespace, action in TABS:
        if access.role_includes(action) and (has_uncertainties or namespace != "budgets"):
            url = reverse(f"{namespace}:index", args=[access.comparison.id])
            tabs.append(Tab(label, url, namespace in request.resolver_match.namespaces))
    audit = SimpleLazyObject(lambda: is_audit(access.comparison))
    return {
        "access": access,
        "comparison": access.comparison,
        "tabs": tabs,
        "is_audit": audit,
        "has_uncertainties": has_uncertainties,
    }

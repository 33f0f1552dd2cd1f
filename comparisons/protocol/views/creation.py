from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from comparisons.errors import Hidden, Refused
from comparisons.pages.forms import form_page
from comparisons.pages.web import posted
from comparisons.policy import Action, accesses_of
from comparisons.protocol.forms import NewComparisonForm
from comparisons.protocol.pasting import read_lines, read_points
from comparisons.protocol.presets import preset_measurand
from comparisons.protocol.services import set_up_comparison
from participants.rules import signed_in, user_of


@signed_in
def create(request: HttpRequest) -> HttpResponse:
    def act(template: str, **values: Any) -> HttpResponse:
        artefacts = read_lines(values["artefacts"])
        has_analytes = template == "test-items"
        if values["points"] and not artefacts and not has_analytes:
            raise Refused("Name the artefact that these set points are for.", field="artefacts")
        copied = template.startswith("copy:")
        access = set_up_comparison(
            user,
            artefacts=artefacts,
            measurand=None if has_analytes else _measurand(values),
            template="blank" if copied else template,
            copy_of=UUID(template.removeprefix("copy:")) if copied else None,
            **{name: values[name] for name in ("identifier", "kind", "title", "labs", "own_lab")},
        )
        messages.success(request, f"{access.comparison} has been created. No lab is invited yet.")
        is_of_test = any(each.is_coded and template == f"copy:{each.id}" for each in earlier)
        if is_of_test and not access.comparison.is_coded:
            messages.warning(
                request,
                "You copied a proficiency test, but chose another kind, whose reports name the "
                "labs. To use codes, change the kind in the protocol before the first result.",
            )
        following = "protocol:analytes" if has_analytes else "comparisons:index"
        return redirect(following, access.comparison.id)

    user = user_of(request)
    if not user.may_create_comparisons:
        raise Hidden
    earlier = [each.comparison for each in accesses_of(user) if each.can(Action.VIEW_PROTOCOL)]
    return form_page(
        request,
        NewComparisonForm(posted(request), earlier=earlier),
        act,
        title="New comparison",
        intro="Only the identifier is needed now. The rest can be added or changed later.",
        submit="Create the comparison",
    )


def _measurand(values: dict[str, Any]) -> dict[str, Any]:
    measurand = preset_measurand(values["preset"], reading_unit=values["unit"])
    axes = [{"name": values["axes"], "unit": values["axis_unit"]}] if values["axes"] else []
    return measurand | {
        "name": values["name"] or measurand["name"],
        "axes": axes,
        "points": read_points(values["points"], axes),
        "tolerance_percent": values["tolerance_percent"] if axes else "",
    }

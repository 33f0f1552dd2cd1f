"""What a message can point to: one of the lab's visits or forms, or a version of the report."""

from dataclasses import dataclass

from django.urls import reverse

from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.roster.models import Participation
from comparisons.submissions.models import Submission
from reports.selectors import readable_releases

_NOT_SHOWN = {"visit": "a visit that is no longer planned", "form": "a form", "report": "a report"}


@dataclass(frozen=True)
class Subject:
    title: str
    url: str = ""


def subjects_of(access: Access, lab: Participation) -> dict[str, Subject]:
    """By the text of `Message.about`. Both this person and the lab may open each of them."""
    key, found = access.comparison.id, {}
    visits = list(lab.visits.filter(cancelled=False))
    for number, visit in enumerate(visits, 1):
        day = visit.received_on or visit.planned_start
        title = f"Visit {number}" if len(visits) > 1 else "The visit"
        url = reverse("circulation:visit", args=[key, visit.id])
        found[f"visit:{visit.id}"] = Subject(f"{title} to {lab}" + f", {day}" * bool(day), url)
    if access.can(Action.VIEW_RESULTS) or access.acts_for(lab.id):
        forms = Submission.objects.filter(visit__participation=lab).order_by("sealed_at")
        for form in forms.select_related("measurand__artefact"):
            measurand = access.sight.told(str(form.measurand))
            title = f"Form for {measurand}, revision {form.revision} of {form.sealed_at:%Y-%m-%d}"
            url = reverse("submissions:receipt", args=[key, form.id])
            found[f"form:{form.id}"] = Subject(title, url)
    for version in readable_releases(access):
        if version.stage == Comparison.Stage.FINAL or not lab.withdrawn_on:
            url = reverse("reports:version", args=[key, version.id])
            found[f"report:{version.id}"] = Subject(str(version), url)
    return found


def subject_among(known: dict[str, Subject], about: str) -> Subject | None:
    return (known.get(about) or Subject(_NOT_SHOWN[about.partition(":")[0]])) if about else None

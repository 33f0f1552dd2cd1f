"""The page on which the pilot names each lab's own artefacts."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from comparisons.circulation.services.own_artefacts import add_own_artefacts
from comparisons.models import Comparison
from comparisons.pages.forms import form_page, id_field, lines
from comparisons.pages.web import DateInput, comparison_view, posted
from comparisons.phrases import counted
from comparisons.policy import Access, Action
from comparisons.protocol.models import Protocol
from comparisons.protocol.pasting import read_lines
from comparisons.roster.selectors import labs_of


class OwnArtefactsForm(forms.Form):
    like_id = id_field(
        "They are like", help_text="Each gets the description and the measurands of this artefact."
    )
    start = forms.DateField(label="The labs start to measure on", widget=DateInput())
    weeks_per_lab = forms.IntegerField(
        label="Weeks for each visit", help_text="Transport included."
    )

    def __init__(self, data: Any, comparison: Comparison) -> None:
        protocol = Protocol.objects.get(comparison=comparison)
        initial = {"start": protocol.circulation_starts, "weeks_per_lab": protocol.weeks_per_lab}
        super().__init__(data, initial=initial)
        artefacts = list(comparison.artefacts.all())
        self.fields["like_id"].choices = [(a.id, a.name) for a in artefacts]  # type: ignore[attr-defined]
        for lab in labs_of(comparison).filter(is_pilot=False, withdrawn_on=None):
            has = ", ".join(each.name for each in artefacts if each.owner_id == lab.id)
            hint = f"It has {has} already." if has else "Write one name on each line."
            self.fields[str(lab.id)] = lines(f"Artefacts of {lab}", hint, rows=3)


@comparison_view(Action.EDIT_PROTOCOL)
def own_artefacts(request: HttpRequest, access: Access) -> HttpResponse:
    def act(like_id: UUID, start: Any, weeks_per_lab: int, **typed: str) -> HttpResponse:
        names = {UUID(lab): read_lines(text) for lab, text in typed.items()}
        made = add_own_artefacts(
            access, like_id=like_id, names=names, start=start, weeks_per_lab=weeks_per_lab
        )
        text = f"The protocol and the schedule now have {counted(len(made), 'artefact')} of labs."
        messages.success(request, text)
        return redirect(protocol)

    protocol = reverse("protocol:index", args=[access.comparison.id])
    return form_page(
        request,
        OwnArtefactsForm(posted(request), access.comparison),
        act,
        title="Each lab's own artefacts",
        intro="Each lab measures its artefacts, sends them to the pilot lab, and measures them "
        "again when they are back. Until a report is released, other labs do not see them.",
        submit="Add and plan",
        cancel_url=protocol,
    )

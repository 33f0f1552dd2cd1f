"""The settings that a round takes from the one before it. Nothing in them names that round."""

from collections.abc import Iterator, Mapping
from uuid import UUID

from analysis.decided import Decided, decisions_in_force
from analysis.decisions.settings import ChooseMethod
from analysis.services.settings import choose_method
from comparisons.errors import Refused
from comparisons.files.stored import read_file
from comparisons.models import Comparison, MailWording
from comparisons.policy import Access
from reports.selectors import settings_of
from reports.services.outline import outline_to_save, take_outline
from reports.services.styles import reusable_style, save_style
from reports.services.writing import save_settings

_REPORT = ("authors", "provider", "authorised_by", "lists_participants", "plots_per_page")


def carry_settings(source: Comparison, access: Access) -> None:
    """Of the report, its house style and outline, and the wording of mail."""
    old = settings_of(source)
    if old.version:
        values = {name: getattr(old, name) for name in (*_REPORT, "appends_documents")}
        save_settings(access, **values)
        logo = read_file(old.logo) if old.logo else None
        texts = reusable_style(source, old)
        save_style(access, version=None, logo=logo, remove_logo=False, **texts)
    if source.outline_entries.exists():
        take_outline(access.comparison, outline_to_save(source))
    MailWording.objects.bulk_create(
        MailWording(comparison=access.comparison, kind=each.kind, text=each.text)
        for each in source.mail_wordings.all()
    )


def carry_method(source: Comparison, access: Access, labs: Mapping[str, UUID]) -> Iterator[str]:
    """Gives a note if it is not carried over. `labs` has the new id of each earlier lab."""
    main = source.scenarios.filter(is_main=True).first()
    decisions = decisions_in_force(source)
    if any(each.kind == ChooseMethod.name and each.measurand_id for each in decisions):
        yield f"In {source} a measurand had a method of its own. That is not carried over."
    chosen = Decided(decisions, main.id if main else None, None).latest(ChooseMethod)
    if chosen is None:
        return
    terms = ChooseMethod.of(chosen).model_dump(mode="json")
    reference_lab = labs.get(terms["method"].get("reference_lab"))
    terms["method"]["reference_lab"] = reference_lab and str(reference_lab)
    try:
        choose_method(access, **terms)
    except Refused as refusal:
        yield (
            f"The method that was chosen in {source} is not carried over, so the one in the "
            f"protocol applies. To use it again, choose it under Evaluation. {refusal}"
        )

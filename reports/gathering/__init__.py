"""From the database to the plain data of `reports.content.facts`."""

import hashlib
from collections import deque
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

from analysis.display.series import PlotsPerPage
from analysis.formats.codes import label_order
from analysis.models import Evaluation
from analysis.snapshots import Sources
from comparisons.circulation.parcels import is_distributed
from comparisons.errors import Refused
from comparisons.files.stored import read_file
from comparisons.models import Comparison
from comparisons.protocol.models import Protocol
from comparisons.roster.models import Participation, Role
from reports import stages
from reports.content.edition import Edition, edition_of, prose_of
from reports.content.facts import (
    Amendment,
    Author,
    Facts,
    Illustration,
    Kind,
    Prose,
    Report,
)
from reports.document.model import Picture, long_date
from reports.document.style import USUAL_COLOUR, Style
from reports.gathering import evidence, organisation
from reports.gathering.documents import documents_of
from reports.gathering.evaluations import (
    conclusions_of,
    scenario_of,
    shown_evaluations,
    undated_forms,
)
from reports.models import IDENTIFIER, ReportSettings, ReportVersion
from reports.outlines import entries_of, heading_of, switches_of
from reports.protocol.annex import annex_of
from reports.selectors import settings_of

_KINDS: dict[str, Kind] = {
    Comparison.Kind.KEY: "key",
    Comparison.Kind.SUPPLEMENTARY: "supplementary",
    Comparison.Kind.BILATERAL: "bilateral",
    Comparison.Kind.PROFICIENCY_TEST: "proficiency",
}
# A pilot who writes opens the same edition again and again, with other prose.
_recent: deque[tuple[object, Edition]] = deque(maxlen=2)


@dataclass(frozen=True)
class Gathered:
    """Everything, unfiltered. Only `edition` is fit for the report's audience."""

    evaluations: list[Evaluation]
    labs: list[Participation]
    facts: Facts
    prose: Prose
    codes: dict[str, str] | None
    all_pairs: bool
    sources: Sources

    @cached_property
    def report(self) -> Report:
        scenarios = [scenario_of(each, self.all_pairs) for each in self.evaluations]
        return Report(self.facts, scenarios, self.prose)

    @cached_property
    def edition(self) -> Edition:
        if self.all_pairs:  # A worker asks once.
            return edition_of(self.report, self.codes)
        basis = ([each.id for each in self.evaluations], self.facts, self.codes)
        for known, edition in tuple(_recent):
            if known == basis:
                return edition.with_prose(prose_of(self.report, self.codes))
        _recent.append((basis, edition := edition_of(self.report, self.codes)))
        return edition

    def digest(self) -> str:
        """It changes with whatever would change the report."""
        evaluations = [(each.sha256, each.software, each.rules) for each in self.evaluations]
        content = (evaluations, self.facts, self.prose, self.codes)
        return hashlib.sha256(ascii(content).encode()).hexdigest()


def gather(version: ReportVersion, *, all_pairs: bool = False) -> Gathered:
    """What `version` would show now. Exports need `all_pairs`, which is slow for many labs."""
    comparison = version.comparison
    evaluations = shown_evaluations(comparison)
    labs = sorted(
        comparison.participations.select_related("laboratory"),
        key=lambda lab: label_order(lab.laboratory.acronym),
    )
    codes = {str(lab.id): lab.code for lab in labs} if comparison.is_coded else None
    evaluated = {lab["key"] for lab in evaluations[0].outline["labs"]}
    sources = Sources(comparison)
    facts = _facts(version, labs, evaluated, sources)
    return Gathered(evaluations, labs, facts, _prose(comparison), codes, all_pairs, sources)


def working_edition(comparison: Comparison) -> Edition | None:
    """None until there is an evaluation. Writing need not wait for one."""
    try:
        return gather(ReportVersion(comparison=comparison, name=stages.WORKING_DRAFT)).edition
    except Refused:
        return None


def title_facts(version: ReportVersion) -> Facts:
    """What the first page says. Nothing in it comes from a lab."""
    comparison, replaced = version.comparison, version.replaces
    settings = settings_of(comparison)
    return Facts(
        identifier=comparison.identifier,
        title=comparison.title,
        kind=_KINDS[comparison.kind],
        status=version.name,
        date=version.date,
        provenance=comparison.provenance,
        has_items=is_distributed(comparison),
        authors=_authors(comparison, settings),
        logo=Picture(read_file(settings.logo)) if settings.logo else None,
        style=_style(comparison, settings),
        provider=settings.provider,
        authorised_by=settings.authorised_by,
        appeal_days=Protocol.in_force(comparison.id).appeal_days if comparison.is_coded else None,
        amendment=Amendment(f"{replaced} of {long_date(replaced.date)}", version.reason)
        if replaced
        else None,
    )


def _facts(
    version: ReportVersion, labs: list[Participation], evaluated: set[str], sources: Sources
) -> Facts:
    comparison = version.comparison
    settings = settings_of(comparison)
    visits = organisation.visits_of(comparison)
    entries = entries_of(comparison)
    purpose = comparison.protocol_sections.filter(title__iexact="purpose").first()
    return replace(
        title_facts(version),
        draft=not version.is_final,
        distribution=stages.distribution_of(comparison, version.stage),
        purpose=purpose.text if purpose else "",
        listed_participants=[
            (lab.laboratory.name or lab.laboratory.acronym, lab.laboratory.country)
            for lab in labs
            if comparison.is_coded and settings.lists_participants and str(lab.id) in evaluated
        ],
        participants=organisation.participants_of(comparison, labs, visits),
        visits=visits,
        events=organisation.event_log_of(comparison),
        artefacts=organisation.artefacts_of(comparison),
        instructions=organisation.instructions_of(comparison),
        budgets=evidence.budgets_of(comparison, evaluated),
        extra_points=evidence.extra_points_of(comparison),
        form_columns=evidence.form_columns_of(comparison),
        own_readings=evidence.own_readings_of(sources),
        documents=documents_of(comparison, evaluated, append=settings.appends_documents),
        conclusions=conclusions_of(sources),
        undated=undated_forms(sources),
        revisions=evidence.revisions_of(comparison),
        overrides=evidence.overrides_of(version),
        protocol=() if comparison.is_coded else annex_of(comparison),
        switches=switches_of(entries),
        outline=[heading_of(each) for each in entries],
        plots_per_page=cast(PlotsPerPage, str(settings.plots_per_page)),
        appends_documents=settings.appends_documents and not comparison.is_coded,
        parent_citation=settings.parent_citation,
    )


def _style(comparison: Comparison, settings: ReportSettings) -> Style:
    texts = {name: getattr(settings, name) for name in settings.TEXTS}
    return Style(
        **{name: text.replace(IDENTIFIER, comparison.identifier) for name, text in texts.items()},
        colour=settings.colour or USUAL_COLOUR,
        paper=str(settings.paper),
    )


def _authors(comparison: Comparison, settings: ReportSettings) -> list[Author]:
    """The pilots, until the settings name others."""
    if settings.authors:
        return [Author(**author) for author in settings.authors]
    pilots = comparison.memberships.filter(role=Role.PILOT, ended_at=None).order_by("started_at")
    return [Author(name) for name in dict.fromkeys(pilots.values_list("user__name", flat=True))]


def _prose(comparison: Comparison) -> Prose:
    written = comparison.section_texts.filter(is_generated=False).order_by("key")
    return Prose(
        sections=dict(written.values_list("key", "text")),
        illustrations={
            each.name: Illustration(Picture(read_file(each.file)), each.caption)
            for each in comparison.report_pictures.select_related("file")
        },
        references=dict(comparison.report_references.values_list("name", "text")),
    )

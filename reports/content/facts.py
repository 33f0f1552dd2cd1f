"""What a report is made from, as plain data. Whatever is left empty is left out of the report.

A field called `lab` holds a `Lab.key` of the snapshots. Every text in here is a publishable one.
"""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from analysis.display.series import PlotsPerPage
from analysis.formats.outcome import Outcome
from analysis.formats.snapshot import Snapshot
from reports.document.model import Picture, Section
from reports.document.style import USUAL_STYLE, Style

Kind = Literal["key", "supplementary", "bilateral", "proficiency", "other"]
KIND_TITLES: dict[str, str] = {
    "key": "Key comparison",
    "supplementary": "Supplementary comparison",
    "bilateral": "Bilateral comparison",
    "proficiency": "Proficiency test",
    "other": "Interlaboratory comparison",
}


@dataclass(frozen=True)
class Author:
    name: str
    affiliation: str = ""


@dataclass(frozen=True)
class Illustration:
    picture: Picture
    caption: str


@dataclass(frozen=True)
class Participant:
    lab: str
    label: str  # the short name, as in tables
    name: str = ""
    country: str = ""
    contact: str = ""
    pilot: bool = False
    remark: str = ""  # "joined late", "withdrew on ..."
    facility_type: str = ""  # a few words; the overview groups by them
    method: str = ""
    traceability: str = ""
    range: str = ""
    facility: str = ""  # a description, for the appendix
    illustrations: Sequence[Illustration] = ()
    # Never printed. Like the label, name and contact, they are hidden in a coded edition's texts.
    other_names: Sequence[str] = ()


@dataclass(frozen=True)
class Visit:
    lab: str
    start: datetime.date | None = None
    end: datetime.date | None = None
    planned_start: datetime.date | None = None
    planned_end: datetime.date | None = None
    loop: str = ""
    remark: str = ""
    months_only: bool = False  # the days are not known


@dataclass(frozen=True)
class Event:
    date: datetime.date | None
    text: str
    lab: str | None = None


@dataclass(frozen=True)
class Artefact:
    name: str
    details: Sequence[tuple[str, str]] = ()  # ("Maker", "..."), ("Serial number", "...")
    description: str = ""
    illustrations: Sequence[Illustration] = ()

    @property
    def is_own(self) -> bool:
        """Whether it belongs to a lab, and so gives that lab away."""
        return OWNER in dict(self.details)


@dataclass(frozen=True)
class Budget:
    """An uncertainty budget with its cells already set as text, and its totals as `summary`."""

    lab: str
    title: str  # the artefact and point
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    summary: Sequence[tuple[str, str]] = ()


@dataclass(frozen=True)
class ExtraPoint:
    """A result at a point that the protocol lacks, as typed and with its units."""

    lab: str
    artefact: str
    point: str
    value: str
    uncertainty: str


@dataclass(frozen=True)
class FormColumn:
    key: str
    heading: str
    unit: str = ""


# The columns of a form that a snapshot contains. All others are the pilot's own.
OWNER = "Belongs to"
USUAL_READINGS = {"reference": "Reference", "indicated": "Indicated", "sd": "Standard deviation"}
RowsAtPoint = tuple[str, str, int, int]  # the keys of a point and a lab, the run and the revision


@dataclass(frozen=True)
class LabDocument:
    """A file that a lab attached. With `pdf` it is appended, and otherwise only mentioned."""

    lab: str
    subject: str
    file_name: str
    pdf: bytes | None = None
    pages: int = 0
    unreadable: bool = False  # it was to be appended


@dataclass(frozen=True)
class Change:
    """One reported number before and after a revision, as typed. Empty where there was none."""

    point: str
    quantity: str
    before: str
    after: str


@dataclass(frozen=True)
class Revision:
    """A correction or withdrawal of a result, or a result that came after the first release."""

    lab: str
    date: datetime.date | None
    reason: str
    artefact: str = ""
    changes: Sequence[Change] = ()
    withdrawn: bool = False
    after_draft_a: bool = False
    on_behalf: bool = False  # entered by the pilot
    consents: Sequence[str] = ()  # the labs that agreed to it
    is_new: bool = False  # no valid form came before it


@dataclass(frozen=True)
class Override:
    """A hold that the pilot or coordinator set aside."""

    date: datetime.date | None
    what: str
    reason: str


@dataclass(frozen=True)
class Amendment:
    replaces: str  # "Final report of 3 March 2026"
    reason: str


@dataclass(frozen=True)
class Heading:
    """A section's place in the outline. Without a `title` it has its usual one."""

    key: str
    title: str = ""
    is_appendix: bool = False  # of a section that the pilot added


@dataclass(frozen=True)
class Facts:
    identifier: str = ""
    title: str = ""
    kind: Kind = "other"
    status: str = ""  # "Draft A", "Final report, revision 2"
    draft: bool = False  # puts a watermark on every page
    date: datetime.date | None = None
    distribution: str = ""  # "Confidential to the participants"
    provenance: str = ""  # "Synthetic data"; stands on the title page and at the foot of each page
    amendment: Amendment | None = None
    authors: Sequence[Author] = ()
    logo: Picture | None = None
    style: Style = USUAL_STYLE  # printed as it is, even in a coded edition
    provider: str = ""  # of a proficiency test; named even in a coded edition, like the authors
    authorised_by: str = ""
    appeal_days: int | None = None
    purpose: str = ""
    participants: Sequence[Participant] = ()
    # Name and country, for a coded edition that is to say who took part. It sorts them by name.
    listed_participants: Sequence[tuple[str, str]] = ()
    visits: Sequence[Visit] = ()
    months: Sequence[datetime.date] = ()  # the first and the last, where the visits are withheld
    events: Sequence[Event] = ()
    artefacts: Sequence[Artefact] = ()
    instructions: Sequence[tuple[str, str]] = ()  # ("Set points", "..."), ("Repeats", "...")
    budgets: Sequence[Budget] = ()
    extra_points: Sequence[ExtraPoint] = ()
    form_columns: Mapping[str, Sequence[FormColumn]] = field(default_factory=dict)  # by series
    own_readings: Mapping[RowsAtPoint, Sequence[Mapping[str, str]]] = field(default_factory=dict)
    documents: Sequence[LabDocument] = ()
    # By the keys of a series and a lab. The pilot's words are no input of an evaluation.
    conclusions: Mapping[tuple[str, str], str] = field(default_factory=dict)
    # The series, lab and run of forms that give no date. The evaluation takes that of the visit.
    undated: Sequence[tuple[str, str, int]] = ()
    revisions: Sequence[Revision] = ()
    overrides: Sequence[Override] = ()
    protocol: Sequence[Section] = ()  # the annex; its keys start with "protocol"
    # The pilot's choices. `switches` turns sections and appendices on or off, by their keys.
    switches: Mapping[str, bool] = field(default_factory=dict)
    outline: Sequence[Heading] = ()
    plots_per_page: PlotsPerPage = "several"
    appends_documents: bool = False  # the labs' PDFs; otherwise they are only mentioned
    has_items: bool = False  # each lab got its own, and nothing circulated
    parent_citation: str = ""  # of the parent comparison's final report


@dataclass(frozen=True)
class Scenario:
    """One frozen evaluation. Its name is `snapshot.scenario`."""

    snapshot: Snapshot
    outcome: Outcome
    description: str = ""


@dataclass(frozen=True)
class Prose:
    """What the pilot wrote. A section that is not in `sections` gets its default text."""

    sections: Mapping[str, str] = field(default_factory=dict)
    illustrations: Mapping[str, Illustration] = field(default_factory=dict)  # {{picture:NAME}}
    references: Mapping[str, str] = field(default_factory=dict)  # {{cite:Cox 2002}}


@dataclass(frozen=True)
class Report:
    """Everything, unfiltered. The first scenario is the evaluation; others are shown beside it."""

    facts: Facts
    scenarios: Sequence[Scenario]
    prose: Prose = Prose()


def days_of_measurement(facts: Facts, snapshot: Snapshot) -> list[datetime.date]:
    """The ends of the visits to labs that have a result."""
    points = (point for series in snapshot.series for point in series.points)
    labs = {result.lab for point in points for result in point.results}
    visits = (visit for visit in facts.visits if visit.lab in labs)
    return [day for visit in visits for day in (visit.start, visit.end) if day]


@dataclass(frozen=True)
class OwnDetail:
    """What a coded edition lacks of one result, and its own lab may see."""

    typed: str = ""  # the words of a censored result
    group: str = ""
    group_score: float | None = None
    group_verdict: str | None = None


@dataclass(frozen=True)
class Recipient:
    """A lab that gets a document of its own. `code` is its label, or that by a series' key."""

    name: str
    code: str | Mapping[str, str]
    country: str = ""
    details: Mapping[tuple[str, str], OwnDetail] = field(default_factory=dict)  # by series, point


def details_of(outcome: Outcome, lab: str) -> dict[tuple[str, str], OwnDetail]:
    """`outcome` is not coded."""
    details = {}
    for series in outcome.series:
        for point in series.points:
            typed = next((each.text for each in point.censored if each.lab == lab), "")
            row = point.lab(lab)
            in_group = (row.group, row.group_score, row.group_verdict) if row else ()
            details[series.key, point.key] = OwnDetail(typed, *in_group)
    return details


# A lab's code by its key, or by the key of a series and its own.
Codes = Mapping[str, str] | Callable[[str, str], str]

"""The check before a release."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from analysis.figures.system_fonts import missing_fonts
from analysis.screening.selectors import open_requests
from analysis.services.links import links_through_excluded_labs
from comparisons.budgets.selectors import missing_budgets
from comparisons.errors import Problem, Refused
from comparisons.models import Comparison
from comparisons.phrases import counted
from comparisons.protocol.models import Protocol
from comparisons.protocol.selectors import has_test_items
from comparisons.submissions.models import ChangeRequest
from comparisons.submissions.progress import owed_forms
from comparisons.submissions.selectors import change_requests
from reports import selectors, stages
from reports.changed_numbers import changed_since
from reports.content.leaks import leak_warnings
from reports.content.names import names_in
from reports.content.report import broken_placeholders, report_document
from reports.document.model import characters_in
from reports.gathering import Gathered, gather
from reports.gathering.evaluations import stale_among
from reports.identities import clues_outside
from reports.item_check import doubts_about_items
from reports.models import Comment, ReportVersion

Stage = Comparison.Stage
_MOST_NUMBERS_LISTED = 30


@dataclass(frozen=True)
class Hold:
    """One check. It blocks the release if it has `details`.

    The details may name labs, so a report prints only the title and the reason for overriding it.
    """

    key: str
    title: str
    all_clear: str
    details: Sequence[str]
    remedy: str = ""  # The words of a link to `route`.
    route: str = ""
    query: str = ""
    can_be_overridden: bool = True
    is_printed: bool = True
    caution: str = ""  # What follows from overriding it.

    @property
    def field(self) -> str:
        return f"override_{self.key}"

    @property
    def sentence(self) -> str:
        return f"{self.title}. {' '.join(self.details[:5])}"


def holds_on(version: ReportVersion) -> list[Hold]:
    return [check for check in checklist(version) if check.details]


def checklist(
    version: ReportVersion, gathered: Gathered | None = None, *, read_text: bool = True
) -> list[Hold]:
    """Every check that applies to this version, passed or not. `read_text` is the slow part."""
    try:
        gathered = gathered or gather(version)
        rest = (
            [*_on_numbers(version, gathered), *_on_content(version, gathered)] if read_text else []
        )
        rest += _on_items(version.comparison, gathered) if read_text else []
    except Refused as refusal:
        first, rest = _on_evaluation("The report cannot be made", [str(refusal)]), []
    else:
        stale = stale_among(gathered.evaluations, gathered.sources)
        first = _on_evaluation("The evaluation is out of date", stale)
    checks = [first, *_on_results(version.comparison), *_on_review(version), *rest]
    if any(check.key == "numbers" and check.details for check in checks):
        # An approval of other numbers is no check that was passed.
        return [check for check in checks if check.key != "approvals" or check.details]
    return checks


def obstacles_to(version: ReportVersion, *, read_text: bool = True) -> list[str]:
    """Why a prepared version cannot be released now, if it cannot."""
    if not version.stage:
        return ["A working draft cannot be released. Prepare a release."]
    if version.is_discarded:
        return ["This version was discarded, or another version was prepared after it."]
    if not version.is_made:
        return [f"The files of {version} have not been made."]
    try:
        gathered = gather(version)
    except Refused as refusal:
        return [str(refusal)]
    known = {each.key: set(each.details) for each in version.overrides.all()}
    obstacles = [
        hold.sentence
        for hold in checklist(version, gathered, read_text=read_text)
        if set(hold.details) - known.get(hold.key, set())
    ]
    if not obstacles and gathered.digest() != version.content_sha256:
        return ["The evaluation, the text or other facts have changed since the files were made."]
    return obstacles


def labs_named_in(version: ReportVersion, texts: Mapping[str, str]) -> Iterator[Problem]:
    """For texts, by their form field, that the readers of a coded report would see."""
    if version.comparison.is_coded and any(texts.values()):
        gathered = gather(version)
        names = names_in(gathered.report, gathered.codes or {})
        for field, text in texts.items():
            if found := ", ".join(sorted(set(names.found_in(text)))):
                message = f"This names {found}, and all labs will read it. Write it without names."
                yield Problem(message, field=field)


def _on_evaluation(title: str, details: list[str]) -> Hold:
    clear = "The evaluation uses the present results and decisions."
    remedy = "Go to the evaluation"
    return Hold(
        "evaluation", title, clear, details, remedy, "workbench:index", can_be_overridden=False
    )


def _on_results(comparison: Comparison) -> Iterator[Hold]:
    yield Hold(
        "requests",
        "Requests to check results are open",
        "No request to check results is open.",
        sorted(
            f"{each.submission.visit.participation}, {each.submission.measurand}."
            for each in open_requests(comparison)
        ),
        "Go to screening",
        "screening:index",
    )
    yield Hold(
        "results",
        "Results are missing",
        "Every lab has reported.",
        sorted(f"{form.lab}, {form.subject}." for form in owed_forms([comparison.id])),
        "Go to the results",
        "submissions:index",
        caution="If you continue, these labs see the other results before they have reported.",
    )
    if not comparison.is_coded:
        yield Hold(
            "budgets",
            "Uncertainty budgets are missing",
            "Every result has an uncertainty budget.",
            [f"{each.participation}, {each.measurand}." for each in missing_budgets(comparison)],
            "Go to the budgets",
            "budgets:index",
        )
    if comparison.stage != Stage.MEASUREMENT:
        waiting = change_requests(comparison).filter(state=ChangeRequest.State.OPEN)
        yield Hold(
            "consent",
            "Changes of results wait for consent",
            "No change of a result waits for consent.",
            [f"{each.visit.participation}, {each.measurand}." for each in waiting],
            "Go to the results",
            "submissions:index",
        )


def _on_items(comparison: Comparison, gathered: Gathered) -> Iterator[Hold]:
    main = gathered.report.scenarios[0]
    doubts = list(doubts_about_items(main, is_expected=has_test_items(comparison)))
    studies = [p.item_study for each in main.snapshot.series for p in each.points if p.item_study]
    if doubts or studies:
        later = sum(bool(study.stability) for study in studies)
        yield Hold(
            "items",
            "The test items were not shown to be homogeneous and stable",
            f"Each study of the test items meets a criterion, or the scores allow for it: "
            f"{len(studies)} of homogeneity, and {later} of stability.",
            doubts,
            "Go to the test items",
            "workbench:item-studies",
        )


def _on_review(version: ReportVersion) -> Iterator[Hold]:
    comparison = version.comparison
    latest = selectors.releases_of(comparison).first()
    if version.is_final and not version.replaces:
        needed = Stage.DRAFT_B if comparison.kind == Comparison.Kind.KEY else Stage.DRAFT_A
        name = stages.name_of(comparison, needed)
        skipped = latest is None or (needed == Stage.DRAFT_B and latest.stage != needed)
        yield Hold(
            "draft",
            f"No {name if not comparison.is_coded else name.lower()} was released",
            f"{name} was released.",
            [f"The usual step before the final report is: {name}."] * skipped,
        )
    if latest is None:
        return
    unanswered = Comment.objects.filter(version__comparison=comparison, answered_at=None)
    yield Hold(
        "comments",
        "Some comments have no answer",
        "Every comment has an answer.",
        [
            f"On {each.version}, by {each.participation or each.author}, "
            f"{each.made_at:%Y-%m-%d %H:%M} UTC."
            for each in unanswered.select_related("version", "author", "participation__laboratory")
        ],
        "Go to the versions",
        "reports:index",
    )
    # A draft's revision is how the pilot meets objections, so it waits for no approval.
    if latest.stage != version.stage:
        yield Hold(
            "approvals",
            f"Not every laboratory has approved {latest}",
            f"Every lab has approved {latest}.",
            [f"{lab} has not approved." for lab in selectors.yet_to_approve(latest)],
            "Go to the versions",
            "reports:index",
            # A proficiency test's verdicts do not depend on the consent of those who get them.
            is_printed=not comparison.is_coded,
        )


def _on_numbers(version: ReportVersion, gathered: Gathered) -> Iterator[Hold]:
    """An approval is of the numbers that were approved."""
    latest = selectors.releases_of(version.comparison).first()
    if latest is None or latest.stage == version.stage:
        return
    changed = changed_since(latest, gathered)
    changed.sort(key=lambda each: not each.description.endswith((": verdict", ": reference value")))
    details = [
        f"{each.description} was {each.before or 'not printed'}, "
        f"and is now {each.after or 'not printed'}."
        for each in changed[:_MOST_NUMBERS_LISTED]
    ]
    if more := len(changed) - len(details):
        details.append(f"There are changes in {counted(more, 'more number')}.")
    yield Hold(
        "numbers",
        f"Numbers have changed since {latest}, and the laboratories have not approved them",
        f"The results, reference values and scores are the same as in {latest}.",
        details,
        f"Release a revision of {stages.name_of(version.comparison, latest.stage)} for approval",
        "reports:check",
        f"?stage={latest.stage}",
        is_printed=not version.comparison.is_coded,
    )


def _on_content(version: ReportVersion, gathered: Gathered) -> Iterator[Hold]:
    yield Hold(
        "placeholders",
        "Some placeholders have no value, or a formula cannot be printed",
        "Every placeholder has a value, and every formula can be printed.",
        [str(problem) for problem in broken_placeholders(gathered.edition)],
        "Go to the text",
        "reports:contents",
        is_printed=False,
    )
    if lacking := missing_fonts("".join(characters_in(report_document(gathered.edition)))):
        yield Hold(
            "fonts",
            "A font is missing on the server",
            "",
            lacking,
            is_printed=False,
            caution="These characters then print as boxes, and the PDF is not PDF/A.",
        )
    if parent := Protocol.in_force(version.comparison_id).parent:
        linked = [
            f"{view.series.title} is linked to {view.series.link.parent}."
            for view in gathered.edition.views
            if view.series.link and any(outcome.link for _, outcome in view.places)
        ]
        yield Hold(
            "link",
            "The link that the protocol announces was not made",
            " ".join([f"The protocol announces a link to {parent}.", *linked]),
            [f"No artefact is linked to {parent}."] * (not linked),
            "Go to the evaluation",
            "workbench:index",
        )
    if doubtful := links_through_excluded_labs(version.comparison):
        yield Hold(
            "link-labs",
            "A link uses a laboratory that the parent comparison excluded",
            "",
            [f"{measurand}: save the link again, then evaluate." for measurand in doubtful],
            "Go to the evaluation",
            "workbench:index",
        )
    if gathered.codes is None:
        return
    clues = [*leak_warnings(gathered.report, gathered.codes), *clues_outside(version, gathered)]
    # Printing this override, or its reason, would point the reader at the very clue.
    yield Hold(
        "identities",
        "A lab could be identified",
        "Pilotlab found no registered name of a lab in the text, and none of the other clues that "
        "it looks for. It cannot recognise a description of a lab, so read the files too.",
        [str(clue) for clue in clues],
        "Go to the text",
        "reports:contents",
        is_printed=False,
    )
    if version.is_final:
        facts = gathered.facts
        named = {"the provider": facts.provider, "who authorised it": facts.authorised_by}
        yield Hold(
            "provider",
            "The title page is incomplete",
            "The report names the provider, and who authorised it.",
            [f"The report does not name {what}." for what, name in named.items() if not name],
            "Go to the settings",
            "reports:settings",
            is_printed=False,
        )

"""Which report may follow which, what each is called, and whom it is for."""

from comparisons.models import Comparison

Stage = Comparison.Stage
WORKING_DRAFT = "Working draft"


def next_stages(comparison: Comparison) -> list[str]:
    """What can be released now, the usual next step first. A stage can be revised, not undone."""
    order: list[str] = [Stage.DRAFT_A, Stage.DRAFT_B, Stage.FINAL]
    if comparison.is_coded:
        order.remove(Stage.DRAFT_B)
    if comparison.stage not in order:
        # The committee never sees results before the labs themselves have.
        return order if comparison.is_coded else [Stage.DRAFT_A]
    return [*order[order.index(comparison.stage) + 1 :], comparison.stage]


def name_of(comparison: Comparison, stage: str, revision: int = 1) -> str:
    name = "Final report" if stage == Stage.FINAL else comparison.name_of_stage(stage)
    return name if revision == 1 else f"{name}, revision {revision}"


def distribution_of(comparison: Comparison, stage: str) -> str:
    """For the title page."""
    if not stage:
        return "Not released. For the pilot and the coordinator only."
    if comparison.is_coded or stage == Stage.DRAFT_A:
        return "Confidential to the participants."
    if stage == Stage.DRAFT_B:
        return "Confidential to the participants and the reviewing committee."
    return ""


def consequence_of(comparison: Comparison, stage: str) -> str:
    """What a release does, told before it is done."""
    if stage == Stage.FINAL and comparison.is_coded:
        return (
            "Each lab gets the coded report, its own confidential report and its statement of "
            "participation, and the time for appeals starts."
        )
    if stage == Stage.FINAL:
        return (
            "Everybody in the comparison can read it. It never changes afterwards, but you can "
            "release an amended report."
        )
    if comparison.is_coded:
        return "The labs see all results under their codes, and can comment and approve."
    if stage == Stage.DRAFT_B:
        return "The reviewers and the labs will be able to read it, comment on it and approve it."
    return (
        "The labs see each other's results, and can comment and approve. After that, a result can "
        "only be changed if every participant consents."
    )

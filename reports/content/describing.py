"""Builds the description of a method from sentences and formulas."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from analysis.display.rounds import samples_in, where
from analysis.display.series import SeriesView
from reports.content.cells import listed
from reports.content.formulas import formula
from reports.document.model import Block, Equation, Paragraph
from reports.document.text import Inline, Span, Text, inlines, rich

Formula = Callable[[str], Equation]


def say(template: str, **values: Text | Inline) -> Paragraph:
    return Paragraph(rich(template, **values))


def described(
    views: Sequence[SeriesView], describe: Callable[[SeriesView], Iterator[Block]]
) -> list[Block]:
    """One description for all series. A step that applies only to some names them."""
    steps: list[tuple[Block, ...]] = []
    titles: dict[tuple[Block, ...], list[SeriesView]] = {}
    for view in views:
        position = 0
        own = _steps(_worded(view, block) for block in describe(view))
        for index, step in enumerate(own):
            if step not in titles:
                # It goes as late as it can: before the next step that is shared.
                shared = [steps.index(later) for later in own[index:] if later in titles]
                position = max(position, shared[0] if shared else len(steps))
                steps.insert(position, step)
            position = steps.index(step) + 1
            titles.setdefault(step, []).append(view)
    blocks: list[Block] = []
    for lead, *rest in steps:
        if len(some := titles[lead, *rest]) < len(views) and isinstance(lead, Paragraph):
            lead = Paragraph((Span(f"{named(some, views)}. ", italic=True), *inlines(lead.text)))
        blocks += [lead, *rest]
    return blocks


def named(some: Sequence[SeriesView], views: Sequence[SeriesView]) -> str:
    if not all(view.is_round for view in some):
        return listed(view.title for view in some)
    return where(samples_in(some), samples_in(views))


def _worded(view: SeriesView, block: Block) -> Block:
    """In the words of its kind of comparison. A `Span`, such as a user's reason, stays as it is."""
    if not isinstance(block, Paragraph):
        return block
    parts = inlines(block.text)
    return Paragraph(tuple(view.words(part) if isinstance(part, str) else part for part in parts))


def _steps(blocks: Iterator[Block]) -> list[tuple[Block, ...]]:
    """Each paragraph, with the formula that it leads to."""
    steps: list[tuple[Block, ...]] = []
    for block in blocks:
        steps.append((*steps.pop(), block) if isinstance(block, Equation) else (block,))
    return steps


def formulas_of(view: SeriesView) -> Formula:
    return partial(formula, before_transfer=view.u_ts_in == "reference")

"""The evaluation's notes, each once with the points that it holds for, in the right section."""

from collections import defaultdict
from typing import Literal

from analysis.display.series import Place, SeriesView
from reports.content.cells import listed, where
from reports.document.model import Block, Items

Topic = Literal["results", "reference", "link", "equivalence", "pairs"]
_TOPICS: dict[str, Topic] = {
    "dependent-pairs": "pairs",
    **dict.fromkeys(
        ("source-absent", "below-source", "dependent-no-en", "defines-reference", "no-u-base"),
        "equivalence",
    ),
}


# A round has tables that say the same.
_IN_TABLES = {"u-low", "u-high", "limit-contradicted", "z-prime", "mean-of-repeats"}


def remarks(view: SeriesView, topic: Topic, titled: bool = False) -> list[Block]:
    items = [f"{view.title}: " * titled + text for text in remarks_on(view, topic)]
    return [Items(items, small=True)] if items else []


def remarks_on(view: SeriesView, topic: Topic) -> list[str]:
    skipped = _IN_TABLES if view.is_round else ()
    found: dict[str, list[Place]] = defaultdict(list)
    for place in view.places:
        outcome = place[1]
        texts = [
            view.words(note.worded(view.labels))
            for note in outcome.notes
            if _TOPICS.get(note.code, "link" if "link" in note.code else "reference") == topic
            and note.code not in skipped
        ]
        if topic == "results":
            labs: dict[str, list[str]] = defaultdict(list)
            for row in outcome.labs:
                for note in (note for note in row.notes if note.code not in skipped):
                    labs[note.worded(view.labels)].append(view.labels[row.lab])
            texts += [f"{listed(names)}: {text}" for text, names in labs.items()]
        for text in dict.fromkeys(texts):
            found[text].append(place)
    items = [
        f"{text.removesuffix('.')} (at {at})." if (at := where(view, places)) else text
        for text, places in found.items()
    ]
    if topic == "equivalence":
        items += _unscored(view)
    return items


def _unscored(view: SeriesView) -> list[str]:
    reasons = {each.lab: each.reason for each in view.series.unscored_reasons}
    what = "score" if view.is_round else "degree of equivalence"
    return [
        f"{view.labels[lab]} is given no {what}. {reasons.get(lab, '')}".strip()
        for lab in view.labs
        if lab in view.series.unscored
    ]

"""The sections that the pilot can write in, and the text that each has until then.

A default text states facts through placeholders only, so it stays true once it is edited.
"""

from collections.abc import Callable

from reports.content.edition import Edition
from reports.document.markup import PLACEHOLDER

SECTIONS = {
    "abstract": "Abstract",
    "introduction": "Introduction",
    "difference": "Difference between the two laboratories",
    "participants": "Participants and organisation",
    "standards": "Transfer standards",
    "instructions": "Measurement instructions",
    "methods": "Methods of the laboratories",
    "stability": "Stability of the transfer standards",
    "results": "Results",
    "reference": "Reference values",
    "link": "Link to the parent comparison",
    "equivalence": "Degrees of equivalence",
    "scenarios": "Other evaluations",
    "claims": "Calibration and measurement capabilities (CMCs)",
    "discussion": "Discussion",
    "conclusions": "Conclusions",
}

# Paragraphs of sentences. A sentence is left out if one of its placeholders has nothing to say.
_DEFAULTS = {
    "abstract": [
        [
            "This report gives the results of {{comparison}}.",
            *("{{scope}}", "{{period}}", "{{difference}}"),
            *("{{method}}", "{{consistency}}", "{{score}}", "{{verdicts}}", "{{censored}}"),
        ]
    ],
    "introduction": [
        ["{{purpose}}"],
        ["This is the report of {{comparison}}.", "{{pilots}}", "{{scope}}", "{{mra}}"],
        [
            "The results are in {{section:results}}, the reference values in "
            "{{section:reference}}, and the degrees of equivalence in {{section:equivalence}}.",
            "{{section:calculation}} gives the details with which the calculation can be repeated.",
        ],
    ],
    "difference": [
        [
            "{{difference}}",
            "The numbers are in {{tables:difference}}.",
            "They are plotted in {{figures:difference}}.",
        ]
    ],
    "participants": [
        [
            "{{table:participants}} lists the participants.",
            "{{period}}",
            "{{table:schedule}} gives the schedule.",
            "{{table:events}} lists the events during the circulation.",
            "{{table:overrides}} says which safeguards of the procedure were set aside.",
        ]
    ],
    "standards": [["{{?standards}}The following equipment was circulated."]],
    "instructions": [
        [
            "{{?instructions}}The laboratories were asked to measure as follows.",
            "{{section:protocol}} contains the whole protocol.",
        ]
    ],
    "methods": [
        [
            "{{table:methods}} summarises what the laboratories stated about their methods.",
            "The facilities are described in {{section:facilities}}.",
            "The uncertainty budgets are in {{section:budgets}}.",
        ]
    ],
    "stability": [
        [
            "A transfer standard that changes during the circulation limits what a comparison can "
            "show. Its stability is given in {{tables:stability}}.",
            "The repeated runs are plotted in {{figures:stability}}.",
            "The changes between the rounds are plotted in {{figures:changes}}.",
            "{{stability}}",
            "{{items}}",
            "The study of their homogeneity is in {{tables:homogeneity}}.",
            "The study of their stability is in {{tables:item-stability}}.",
        ]
    ],
    "results": [
        [
            "{{table:series}} gives an overview of what was measured.",
            "The results that were evaluated are in {{tables:results}}.",
            "They are plotted in {{figures:overview}}.",
            "{{tables:censored}} lists the censored results.",
            "The corrections are in {{tables:corrections}}.",
            "The differences for each artefact are in {{tables:artefacts}}.",
            "The differences for each artefact are plotted in {{figures:artefacts}}.",
            "The results are plotted against the set point in {{figures:curves}}.",
            "They are grouped by type of facility in {{figures:facilities}}.",
            "They are shown in per cent in {{figures:per-cent}}.",
            "{{section:reported}} lists what each laboratory reported.",
            "{{section:documents}} lists the documents that the laboratories attached.",
        ]
    ],
    "reference": [
        [
            "{{method}}",
            "{{consistency}}",
            "The values are in {{tables:reference}}.",
            "{{tables:statistics}} gives the summary statistics.",
            "The uncertainty that the items share is in {{tables:shared}}.",
            "They are plotted with the results in {{figures:results}}.",
            "The values are plotted in {{figures:reference}}.",
        ]
    ],
    "link": [
        [
            "Laboratories that took part in both comparisons link this one to its parent. The "
            "offsets are in {{tables:link}}.",
            "The results of the link laboratories are in {{tables:link-laboratories}}.",
            "The link is plotted in {{figures:link}}.",
        ]
    ],
    "equivalence": [
        [
            "The degrees of equivalence are in {{tables:equivalence}}.",
            "They are plotted in {{figures:equivalence}}.",
            "The normalised errors are in {{tables:scores}}.",
            "They are compared with their limits in {{figures:scores}}.",
            "The *z* scores are in {{tables:z}}.",
            "{{tables:grid}} gives the scores of each laboratory.",
            "The results and the scores are plotted in {{figures:round}}.",
            "{{score}}",
            "{{verdicts}}",
        ]
    ],
    "scenarios": [
        [
            "To show how far the outcome depends on the choices made, the results were also "
            "evaluated in other ways; see {{tables:scenarios}}. Only the first evaluation gives "
            "the results of this comparison."
        ]
    ],
    "claims": [
        [
            "{{claims}}",
            "The CMCs and the findings are in {{tables:claims}}.",
            "{{section:claim-points}} gives the numbers at each point.",
        ]
    ],
    "discussion": [["{{exceptions}}"]],
    "conclusions": [
        [
            "{{difference}}",
            "{{consistency}}",
            "{{score}}",
            "{{verdicts}}",
            "{{censored}}",
            "{{items}}",
        ],
        ["{{claims}}"],
    ],
}


# Where each lab gets its own item, nothing circulates.
_OF_ITEMS = {
    "events during the circulation": "events during the comparison",
    "The following equipment was circulated.": "Each laboratory got its own item of the following.",
    "{{table:schedule}} gives the schedule.": "{{table:schedule}} gives the dates.",
}


_OF_A_ROUND = {"and the degrees of equivalence in": "and the scores in"}


def worded(text: str, edition: Edition) -> str:
    """A default text in the words of this comparison."""
    changes = (_OF_ITEMS if edition.facts.has_items else {}) | (
        _OF_A_ROUND if edition.is_round else {}
    )
    for usual, own in changes.items():
        text = text.replace(usual, own)
    return edition.words(text)


def section_titles(edition: Edition) -> dict[str, str]:
    """`SECTIONS` in the words of this kind of comparison."""
    name = edition.words.in_full or edition.words.reference
    titles = {key: edition.words(title) for key, title in SECTIONS.items()}
    titles["reference"] = f"{name.capitalize()}s"
    if edition.facts.has_items and not edition.words.is_test:
        titles["standards"] = "Items"
    if any(point.item_study for view in edition.views for point, _ in view.places):
        titles["stability"] = "Homogeneity and stability of the test items"
    if edition.is_round:
        titles |= {"equivalence": "Scores", "summary": "Summary of the scores"}
    return titles


def default_text(key: str, says_something: Callable[[str], bool], has_content: bool) -> str:
    def kept(sentence: str) -> str:
        if sentence.startswith("{{?"):  # introduces what the section lists
            return sentence.split("}}", 1)[1] * has_content
        return sentence * all(map(says_something, PLACEHOLDER.findall(sentence)))

    paragraphs = (" ".join(filter(None, map(kept, sentences))) for sentences in _DEFAULTS[key])
    return "\n\n".join(filter(None, paragraphs))

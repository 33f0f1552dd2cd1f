"""The sections that the pilot can write in, and the text that each has until then.

A default text states facts through placeholders only, so it stays true once it is edited.
"""

from collections.abc import Callable

from reports.document.markup import PLACEHOLDER

SECTIONS = {
    "abstract": "Abstract",
    "introduction": "Introduction",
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
    "claims": "Capability claims",
    "discussion": "Discussion",
    "conclusions": "Conclusions",
}

# Paragraphs of sentences. A sentence is left out if one of its placeholders has nothing to say.
_DEFAULTS = {
    "abstract": [
        [
            "This report gives the results of {{comparison}}.",
            *("{{scope}}", "{{period}}", "{{method}}", "{{consistency}}", "{{verdicts}}"),
        ]
    ],
    "introduction": [
        ["{{purpose}}"],
        ["This is the report of {{comparison}}.", "{{pilots}}", "{{scope}}"],
        [
            "The results are in {{section:results}}, the reference values in "
            "{{section:reference}}, and the degrees of equivalence in {{section:equivalence}}.",
            "{{section:calculation}} has the detail from which the calculation can be redone.",
        ],
    ],
    "participants": [
        [
            "{{table:participants}} lists the participants.",
            "{{period}}",
            "{{table:schedule}} gives the schedule.",
            "{{table:events}} records what happened on the way.",
            "{{table:overrides}} says which safeguards of the procedure were set aside.",
        ]
    ],
    "standards": [["{{?standards}}The following equipment was circulated."]],
    "instructions": [
        [
            "{{?instructions}}The laboratories were asked to measure as follows.",
            "{{section:protocol}} has the protocol in full.",
        ]
    ],
    "methods": [
        [
            "{{table:methods}} summarises how each laboratory measured.",
            "The facilities are described in {{section:facilities}}.",
            "The uncertainty budgets are in {{section:budgets}}.",
        ]
    ],
    "stability": [
        [
            "A transfer standard that changes on its way limits what a comparison can show. Its "
            "stability is given in {{tables:stability}}.",
            "The repeated runs are plotted in {{figures:stability}}.",
            "{{stability}}",
        ]
    ],
    "results": [
        [
            "The results that were evaluated are in {{tables:results}}.",
            "They are plotted in {{figures:overview}}.",
            "{{section:reported}} lists what each laboratory reported.",
        ]
    ],
    "reference": [
        [
            "{{method}}",
            "{{consistency}}",
            "The values are in {{tables:reference}}, and are plotted with the results in "
            "{{figures:results}}.",
        ]
    ],
    "link": [
        [
            "Laboratories that took part in both comparisons link this one to its parent. The "
            "offsets are in {{tables:link}}.",
            "The results that they rest on are in {{tables:link-laboratories}}.",
        ]
    ],
    "equivalence": [
        [
            "The degrees of equivalence are in {{tables:equivalence}}, and are plotted in "
            "{{figures:equivalence}}.",
            "The normalised errors are in {{tables:scores}}.",
            "The *z* scores are in {{tables:z}}.",
            "{{verdicts}}",
        ]
    ],
    "scenarios": [
        [
            "To show how far the outcome depends on the choices made, the results were also "
            "evaluated in other ways; see {{tables:scenarios}}. Only the first evaluation counts."
        ]
    ],
    "claims": [
        [
            "{{claims}}",
            "The findings for each laboratory are in {{tables:claims}}, and those for each point "
            "in {{section:claim-points}}.",
        ]
    ],
    "discussion": [["{{exceptions}}"]],
    "conclusions": [["{{scope}}", "{{consistency}}", "{{verdicts}}", "{{claims}}"]],
}


def default_text(key: str, says_something: Callable[[str], bool], has_content: bool) -> str:
    def kept(sentence: str) -> str:
        if sentence.startswith("{{?"):  # introduces what the section lists
            return sentence.split("}}", 1)[1] * has_content
        return sentence * all(map(says_something, PLACEHOLDER.findall(sentence)))

    paragraphs = (" ".join(filter(None, map(kept, sentences))) for sentences in _DEFAULTS[key])
    return "\n\n".join(filter(None, paragraphs))

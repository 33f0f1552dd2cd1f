"""One set of synthetic results in many layouts: the same numbers or a question, never others."""

import random
from collections import Counter
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from comparisons.tables import Unsettled, read_results

WORDS = ["Abw", "écart", "poikkeama", "偏差", "отклонение", "Zq", "sapma", "foo bar"]
STANDARD = ["u", "ui", "±u", "u(x)", "standard uncertainty"]
EXPANDED = ["U", "Ui", "±U", "+/- U", "(U)", "U (k=2)", "U(x)"]


def results(rng):
    """By lab and point: the value and its standard uncertainty."""
    return {
        (lab, point): (
            Decimal(10_000 * int(point or 1) + rng.randint(-300, 300)) / 1000 + Decimal("0.0001"),
            Decimal(rng.randint(600, 2000)).scaleb(-4),
        )
        for point in rng.choice([[""], ["2", "5"]])
        for lab in ["Alpha", "B", "C", "D", "Lab 5"][: rng.randint(3, 5)]
    }


def reference(truth, point):
    own = [pair for (_, at), pair in truth.items() if at == point]
    weight = sum(u**-2 for _, u in own)
    return sum(x / u**2 for x, u in own) / weight, 1 / weight.sqrt()


def written(truth, rng):
    """The table, and the truthful answer to the usual questions about it."""
    words = rng.sample(WORDS, 5)
    k = rng.choice([1, 2])
    size = rng.choice(STANDARD if k == 1 else EXPANDED)
    d = rng.choice(["D", "d", "Di", "DoE", "deviation", words[0]])
    of_d = rng.choice([f"U({d})", "U", "Ui", size])
    points = list(dict.fromkeys(point for _, point in truth))
    rows = [(lab, point, *pair) for (lab, point), pair in truth.items()]
    if rng.random() < 0.4:
        rows += [(words[1], point, *reference(truth, point)) for point in points]
    point_title = rng.choice(["point", "nominal", words[2]])
    scale = rng.choice([1, 1000])

    def cells(lab, point, x, u):
        centre, u_centre = reference(truth, point)
        U_d = 2 * abs(u**2 - u_centre**2).sqrt() or u
        return {
            "lab": [lab],
            "point": [point],
            "repeat": [str(points.index(point) + 1)],
            "own": [f"{x:.4f}", f"{k * u:.4f}"],
            "deviation": [f"{(x - centre) * scale:.4f}", f"{U_d * scale:.4f}"],
            "reference": [f"{centre:.4f}", f"{2 * u_centre:.4f}"],
            "score": [f"{(x - centre) / U_d:.2f}"],
            "remark": [rng.choice(["ok", "", "late", "20.1"])],
        }

    titles = {
        "lab": [rng.choice(["lab", "Lab i", "Participant"])],
        "own": [rng.choice(["value", "x", "xi", "Result"]), size],
    }
    if points != [""]:
        titles |= {"point": [point_title]} | ({"repeat": ["run"]} if rng.random() < 0.5 else {})
    added = {
        "deviation": [d, of_d],
        "reference": ["x_ref", rng.choice(["U(x_ref)", "U_ref", "U"])],
        "score": [rng.choice(["En", "z", words[3]])],
        "remark": [words[4]],
    }
    titles |= {name: own for name, own in added.items() if rng.random() < 0.5}
    order = rng.sample(list(titles), len(titles))
    table = [[title for name in order for title in titles[name]]]
    table += [[cell for name in order for cell in cells(*row)[name]] for row in rows]
    if rng.random() < 0.2:
        names = list(dict.fromkeys(row[0] for row in rows))
        pattern = rng.choice([("{} value", "{} " + "uU"[k - 1]), ("{}", "uU"[k - 1] + "({})")])
        at = {row[:2]: cells(*row)["own"] for row in rows}
        table = [["point", *(each.format(name) for name in names for each in pattern)]]
        table += [[p, *(c for name in names for c in at.get((name, p), ["", ""]))] for p in points]
    delimiter, mark = rng.choice([",.", ";,", "\t.", "\t,"])
    text = "\n".join(delimiter.join(cell.replace(".", mark) for cell in row) for row in table)
    truthful = {f"reference:{words[1]}": "reference", f"split:{point_title}": "point"}
    truthful |= {f"derived:{title}": "evaluation" for title in (d, "xref")}
    return text, {key.replace(" ", ""): answer for key, answer in truthful.items()}


def numbers(text, truthful):
    """What is read once the questions have been answered truthfully, and whether any was asked."""
    answers = {}
    while True:
        try:
            rows = read_results(text, answers=answers).rows
        except Unsettled as doubt:
            new = {q.key: truthful.get(q.key.replace(" ", "")) for q in doubt.questions}
            if not all(new.values()) or new.keys() <= answers.keys():
                return None, True
            answers |= new
        else:
            read = {(r.lab, r.point): (Decimal(r.value), r.uncertainty.standard("0")) for r in rows}
            assert len(read) == len(rows), text
            return read, bool(answers)


def test_every_layout_gives_the_same_numbers_or_a_question():
    outcomes = Counter()

    @settings(max_examples=150, derandomize=True, deadline=None, database=None)
    @given(st.integers(0, 2**32))
    def check(seed):
        rng = random.Random(seed)
        truth = results(rng)
        text, truthful = written(truth, rng)
        read, was_asked = numbers(text, truthful)
        assert read in (truth, None), text
        outcomes["open" if read is None else "answered" if was_asked else "read"] += 1

    check()
    # A reader that always asked would pass the check above.
    assert outcomes["read"] > 40
    assert outcomes["answered"] > 40
    assert outcomes["open"] < 8

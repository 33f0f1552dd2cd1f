"""Formulas in the pilot's text, and names in scripts that our typefaces lack."""

import re
import zipfile
from io import BytesIO

import pytest
from lxml import etree
from pypdf import PdfReader

from analysis.figures import system_fonts
from analysis.figures.cache import FigureCache
from reports.content.edition import edition_of
from reports.content.facts import Prose
from reports.content.leaks import leak_warnings
from reports.content.report import Composition, broken_placeholders, report_document
from reports.document.mathml import mathml
from reports.document.model import Document, Equation, Figure, Paragraph, Section
from reports.document.text import Math, plain
from reports.renderers.pdf import render_pdf
from reports.renderers.word import render_docx
from reports.renderers.word.equations import equation
from tests.reports.documents.examples import NAMES, codes_for, report_of, synthetic_snapshot

M = "http://schemas.openxmlformats.org/officeDocument/2006/math"
W = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"


def with_text(text, names=NAMES[:2]):
    return edition_of(report_of(synthetic_snapshot(names, 1), prose=Prose({"discussion": text})))


def test_formulas_are_found_and_markdown_leaves_them_alone():
    text = "So \\(a_{i} * b * c\\) gives\n$$\nx = \\frac{{a}^2}{b}\n+ c\n$$\nfor $5 or $6."
    composition = Composition(with_text(text))
    before, formula, after = composition.prose["discussion"]
    assert before.text[1] == Math("a_{i} * b * c")
    assert (type(formula), formula.tex) == (Equation, r"x = \frac{{a}^2}{b} + c")
    assert (plain(after.text).strip(), composition.broken) == ("for $5 or $6.", [])


@pytest.mark.parametrize(
    ("typed", "printed"),
    [
        (r"\[ a = b \]", "a=b"),
        ("\\begin{equation}\n a = b \\label{eq:model}\n\\end{equation}", "a=b"),
        (r"\begin{align} a &= b \nonumber \\ c &= d \end{align}", "a=bc=d"),
        (r"\begin{equation*}\begin{split}a&=b\\c&=d\end{split}\end{equation*}", "a=bc=d"),
        (r"$$5\,\upmu\mathrm{m}$$", "5µm"),
    ],
)
def test_an_equation_can_be_pasted_from_a_paper(typed, printed):
    composition = Composition(with_text(f"So {typed} holds."))
    _, formula, _ = composition.prose["discussion"]
    assert ("".join(mathml(formula.tex).itertext()), composition.broken) == (printed, [])


def test_a_formula_in_single_dollars_stays_text_and_is_named():
    composition = Composition(with_text(r"Here $u_c$ is small."))
    assert plain(composition.prose["discussion"][0].text) == "Here $u_c$ is small."
    assert [r"write \(u_c\)" in problem.message for problem in composition.broken] == [True]


@pytest.mark.parametrize(
    "text", [r"See \[1\] and \[Cox 2002\].", "From $5 (k=2) to $6, or US$7=A$9.", r"\$a_b\$"]
)
def test_prices_and_escaped_signs_are_no_formulas(text):
    composition = Composition(with_text(text))
    (paragraph,) = composition.prose["discussion"]
    assert (plain(paragraph.text), composition.broken) == (text.replace("\\", ""), [])


@pytest.mark.parametrize(
    ("tex", "coded"),
    [
        (r"\sigma_\mathrm{pt}", r"\sigma_\mathrm{pt}"),
        (r"\sigma_\text{Sigma}", r"\sigma_\text{[name withheld]}"),
        (r"u_\mathrm{North\,Lab}", r"u_\mathrm{[name withheld]}"),
        (r"u_\text{North~Lab}", r"u_\text{[name withheld]}"),
        (r"u_\text{T\&M}", r"u_\text{[name withheld]}"),
    ],
)
def test_a_coded_formula_keeps_its_commands_and_loses_its_names(tex, coded):
    snapshot = synthetic_snapshot(["Sigma", "North Lab", "T&M", "Westflow"], 1)
    report = report_of(snapshot, prose=Prose({"discussion": f"See $${tex}$$"}))
    codes = codes_for(snapshot)
    assert Composition(edition_of(report, codes)).prose["discussion"][1].tex == coded
    assert any(each.place == "Discussion" for each in leak_warnings(report, codes)) == (
        tex != coded
    )


def test_a_name_is_never_a_formula():
    document = report_document(with_text("{{verdicts}}", ["$$A_1$$", r"\(B\)"]))
    assert "$$A_1$$" in repr(document)
    assert "Math(" not in repr(document)
    assert not any(b.key.startswith("formula:") for b in document.walk() if type(b) is Equation)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        (r"$$\fraq{a}{b}$$", r"The command \fraq is unknown"),
        (r"$$\frac{a}$$", "lacks one of its parts"),
        (r"\(x^{2\)", "do not come in pairs"),
        (r"\(x^\)", "not valid LaTeX"),
        (r"\(U = 0.3 % + a\)", r"Write \% for per cent"),
        (r"$$a \\ b$$", r"\begin{aligned}"),
        (r"$$\begin{tikz}a\end{tikz}$$", "tikz is unknown"),
        (r"$$\begin{cases}a$$", r"\begin and \end"),
        (r"\(\href{https://example.org}{a}\)", r"\href cannot be used"),
        (r"\(\newcommand{\a}{\a\a}\a\)", r"\newcommand cannot be used"),
        (r"\(a\hspace{900cm}b\)", "For a space"),
        (r"\(\text{计量}\)", "has no “计”"),
        (r"$$y = {{reference:vane-anemometer:2}}$$", "contains a placeholder"),
        (r"\(\SI{20}{\nano\metre}\)", r"20\,\mathrm{nm}"),
        (r"\begin{gather}a\end{gather}", "gather is unknown"),
        (r"$$a \tag{7}$$", r"\tag cannot be used"),
        ("$$ $$", "It is empty"),
        ("$$" + "a+" * 200 + "a$$", "too wide for the page"),
        ("$$" + "{" * 2000 + "$$", "longer than 1000"),
        ("$$" + "{" * 480 + "}" * 480 + "$$", "cannot be printed"),
    ],
)
def test_a_bad_formula_is_named_and_not_printed(typed, cause):
    composition = Composition(with_text(f"See {typed}."))
    (problem,) = composition.broken
    assert (cause in problem.message, problem.place) == (True, "Discussion"), problem
    assert plain(composition.prose["discussion"][0].text) == "See [broken formula]."


@pytest.mark.parametrize("opening", ["$$", r"\(", r"\[", r"\begin"])
def test_a_formula_that_is_not_closed_is_named(opening):
    (problem,) = broken_placeholders(with_text(f"See {opening}x."))
    assert f"opened with {opening} and not closed" in problem.message


@pytest.mark.parametrize(
    ("tex", "texts"),
    [
        (r"\frac{a}{b+1}", {"m:f/m:num": "a", "m:f/m:den": "b+1"}),
        (r"u_i^2", {"m:sSubSup/m:e": "u", "m:sSubSup/m:sub": "i", "m:sSubSup/m:sup": "2"}),
        (r"\sum_{i=1}^n (a+b) + c", {"m:nary/m:sub": "i=1", "m:nary/m:e/m:d": "a+b"}),
        (r"(x-y)^2", {"m:sSup/m:e/m:d/m:e": "x−y", "m:sSup/m:sup": "2"}),
        (r"X^\mathrm{T}", {"m:sSup/m:sup/m:r[m:rPr/m:nor]": "T"}),
        (r"\begin{aligned}a&=b\end{aligned}", {"m:m/m:mr/m:e[2]": "\u200b=b"}),
        (r"u_\mathrm{ts}", {"m:sSub/m:sub/m:r[1]": "ts"}),
        (r"\sqrt[3]{x}", {"m:rad/m:deg": "3", "m:rad/m:e": "x"}),
        (r"\left(\frac{a}{b}\right)", {"m:d/m:e/m:f/m:den": "b"}),
        (r"\begin{pmatrix}1&2\\3&4\end{pmatrix}", {"m:d/m:e/m:m/m:mr[2]/m:e[1]": "3"}),
        (r"\bar{x} < \hat{y}", {"m:acc[1]/m:e": "x", "m:r": "<", "m:acc[2]/m:e": "y"}),
        (r"\text{a <b> c}", {"m:r[m:rPr/m:nor]": "a\xa0<b>\xa0c"}),
    ],
)
def test_word_gets_the_structure_of_a_formula(tex, texts):
    (math,) = etree.fromstring(f'<a xmlns:m="{M}" xmlns:w="{W}">{equation(tex, inline=True)}</a>')
    assert {path: math.xpath(f"string({path})", namespaces={"m": M}) for path in texts} == texts


def test_the_formulas_of_a_word_file_are_no_pictures():
    document = report_document(with_text(r"With \(k = 2\): $$U = k\,u$$"))
    file = zipfile.ZipFile(BytesIO(render_docx(document)))
    body, blocks = file.read("word/document.xml").decode(), list(document.walk())
    equations = sum(isinstance(block, Equation) for block in blocks)
    assert (body.count("<m:oMathPara>"), body.count("<m:oMath>")) == (equations, equations + 1)
    assert body.count("<w:drawing") == sum(len(b.sheets) for b in blocks if isinstance(b, Figure))
    assert re.search(r"<w:zoom [^>]*w:percent=", file.read("word/settings.xml").decode())


def small_pdf(text, **more):
    sections = [Section("one", "One", [Paragraph(text)])]
    return render_pdf(Document("Title", sections, title_page=False, **more))


def is_archival(pdf):
    root = PdfReader(BytesIO(pdf)).trailer["/Root"]
    return "/Metadata" in root and b"pdfaid" in root["/Metadata"].get_data()


def test_a_missing_font_is_named_and_the_file_is_no_pdf_a(monkeypatch):
    monkeypatch.setattr(system_fonts, "_asked", lambda *_: "20-7e a0 900-97f")
    assert is_archival(small_pdf("Zürich, Москва, معهد, µ"))
    (sentence,) = system_fonts.missing_fonts("सीएसआईआर and มว")
    assert "Thai character U+0E21, and 1 more. Install one, such as Noto Sans Thai" in sentence
    pdf = small_pdf("มว")
    assert "Noto Sans Thai" in " ".join(PdfReader(BytesIO(pdf)).pages[0].extract_text().split())
    assert not is_archival(pdf)


def test_appended_pages_follow_and_the_file_is_no_pdf_a():
    pdf = small_pdf("First", appended=[small_pdf("Second")])
    assert ["Second" in page.extract_text() for page in PdfReader(BytesIO(pdf)).pages] == [0, 1]
    assert not is_archival(pdf)


def test_a_figure_has_outlines_for_a_name_whose_letters_join():
    document = report_document(with_text("", ["معهد القياس", "Nordlab"]))
    sheets = [s for block in document.walk() if isinstance(block, Figure) for s in block.sheets]
    svg = FigureCache().get(sheets[-1]).decode()
    assert "معهد" in repr(sheets[-1])
    assert ("Nordlab" in svg, "معهد" in svg) == (True, False)

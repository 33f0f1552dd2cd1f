"""With real Word files. The PDFs are small, as setting a whole report takes seconds."""

from io import BytesIO

import pytest

from comparisons.errors import Hidden, Refused
from comparisons.files.stored import read_file
from comparisons.jobs import run_queued_jobs
from pilotlab.records.exports import write_export
from reports import services
from reports.document.model import Document, Paragraph, Section
from reports.models import WordReturn
from reports.renderers import files
from reports.renderers.pdf import render_pdf
from reports.services.word_returns import WordReview
from tests.reports.documents.reading import members
from tests.reports.returned.tools import retyped, signed, zipped
from tests.reports.web.steps import content_of, evaluated_world, prepare, release

pytestmark = [pytest.mark.slow, pytest.mark.django_db]


@pytest.fixture(autouse=True)
def small_pdfs(monkeypatch):
    def small(document, *more):
        words = ascii((document.title, document.status, document.sections))
        return render_pdf(Document("Synthetic", [Section("a", "A", [Paragraph(str(hash(words)))])]))

    monkeypatch.setattr(files, "_pdf", small)


def word_file(world):
    draft = services.make_draft(world.access("pilot"), all_formats=True)
    run_queued_jobs()
    return content_of(draft, "docx")


def returned(world, content):
    pilot = world.access("pilot")
    return WordReview(pilot, services.return_word_file(pilot, name="a.docx", content=content).id)


def take(world, review, *ids):
    return services.take_word_changes(
        world.access("pilot"), return_id=review.returned.id, change_ids=ids, state=review.state
    )


def exported(world):
    write_export(world.comparison, out := BytesIO())
    return set(members(out.getvalue()).values())


def text(world, key):
    return world.comparison.section_texts.get(key=key).text


def test_two_members_edit_the_same_generated_text():
    world = evaluated_world()
    sent = word_file(world)
    first = returned(world, retyped(sent, ("This is the report of", "We report on")))
    second = returned(world, retyped(sent, ("The results are in", "The data are in")))
    generated = first.merges[0].present
    assert not world.comparison.section_texts.exists()
    assert take(world, first, "introduction.1") == 1
    assert take(world, first, "introduction.1") == 0
    with pytest.raises(Refused, match="has changed since you looked"):
        take(world, second, "introduction.1")
    with pytest.raises(Refused, match="has no change"):
        take(world, second, "abstract.1")
    second = WordReview(world.access("pilot"), second.returned.id)
    assert second.merges[0].has_changed
    take(world, second, "introduction.1")
    assert text(world, "introduction") == generated.replace(
        "This is the report of", "We report on"
    ).replace("The results are in", "The data are in")
    with pytest.raises(Hidden):
        WordReview(world.access("Alpha"), second.returned.id)


def test_a_coded_file_of_an_older_version_keeps_names_and_a_foreign_one_is_refused():
    world, other = evaluated_world("proficiency-test"), evaluated_world()
    services.save_section(world.access("pilot"), key="discussion", text="Gamma came late.")
    sent = content_of(release(world, "draft-a"), "docx")
    assert not any(b"Gamma" in part for part in members(sent).values())
    word_file(world)
    copied = ("This is the report", "[name withheld] wrote the report")
    review = returned(world, retyped(sent, ("came late", "came last"), copied))
    assert review.returned.version.released_at
    with pytest.raises(Refused, match="does not say who is meant"):
        take(world, review, "introduction.1", "discussion.1")
    assert text(world, "discussion") == "Gamma came late."
    take(world, review, "discussion.1")
    assert text(world, "discussion") == "Gamma came last."

    with pytest.raises(Refused, match="another comparison"):
        returned(other, sent)
    with pytest.raises(Refused, match="no mark"):
        returned(world, zipped({"word/document.xml": "<a/>"}))
    stored = WordReturn.objects.get()
    kept = (stored.file, stored.review, stored.version.word_basis)
    assert set(map(read_file, kept)) <= exported(world)


def test_signatures_belong_to_the_version_that_was_prepared():
    world = evaluated_world("proficiency-test")
    coordinator = world.access("coordinator")

    def upload(version, content):
        return services.add_signed_pdf(coordinator, version_id=version.id, content=content)

    earlier = prepare(world, "final")
    outdated = signed(content_of(earlier), "Head")
    upload(earlier, outdated)
    services.save_section(world.access("pilot"), key="discussion", text="One more thing.")
    version = prepare(world, "final")
    pdf = content_of(version)
    assert version.files.get(kind="pdf").signatures == []
    for where, content, words in [
        (version, outdated, "PDF of another version"),
        (earlier, outdated, "discarded"),
        (version, b"PK", "not a PDF"),
        (version, pdf, "no digital signature"),
        (version, signed(pdf, "Head").replace(b"%PDF-1.7", b"%PDF-1.6"), "written it anew"),
    ]:
        with pytest.raises(Refused, match=words):
            upload(where, content)

    report = upload(version, signed(pdf, "Head"))
    with pytest.raises(Refused, match="lacks the signature of Head"):
        upload(version, signed(pdf, "Pilot"))
    services.remove_signatures(coordinator, file_id=report.id)
    assert content_of(version) == pdf
    upload(version, one := signed(pdf, "Pilot"))
    report = upload(version, both := signed(one, "Head"))
    assert [each["name"] for each in report.signatures] == ["Pilot", "Head"]
    beta = {"kind": "statement", "participation": world.labs["Beta"]}
    statement = signed(content_of(version, **beta), "Head")
    assert upload(version, statement).participation == world.labs["Beta"]

    services.release_version(coordinator, version_id=version.id)
    assert (content_of(version), content_of(version, **beta)) == (both, statement)
    assert {pdf, both, statement} <= exported(world)
    with pytest.raises(Refused, match="never changes"):
        upload(version, signed(both, "Third"))
    with pytest.raises(Refused, match="never changes"):
        services.remove_signatures(coordinator, file_id=report.id)

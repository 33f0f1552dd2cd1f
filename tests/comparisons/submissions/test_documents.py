import pytest

from comparisons.errors import Hidden, Refused
from comparisons.submissions import services
from comparisons.submissions.models import AttachmentWithdrawal
from tests.comparisons.submissions.test_pages import form_url
from tests.comparisons.submissions.test_services import ids, submit
from tests.pilotlab.api.caller import caller


def attach(world):
    file = {"name": "certificate 17.pdf", "content": b"%PDF"}
    return services.attach_document(world.access("Alpha"), **ids(world), kind="certificate", **file)


def test_a_certificate_is_shown_with_the_results_until_it_is_withdrawn(world):
    receipt, document = world.url("submissions:receipt", submit(world).id), attach(world)
    index, link = world.url("submissions:index"), world.url("submissions:document", document.id)
    lab, pilot = world.client("Alpha"), world.client("pilot")
    assert all(link in who.get(url).text for who in (lab, pilot) for url in (index, receipt))
    assert link not in world.client("Beta").get(index).text
    wrong = {"do": "withdraw-document", "d-document": document.id, "d-reason": "Of another vane"}
    assert [lab.post(form_url(world), wrong).status_code for _ in "12"] == [302, 302]
    assert AttachmentWithdrawal.objects.get().attachment == document
    assert link not in pilot.get(index).text
    assert all(words in pilot.get(receipt).text for words in ("Withdrawn on", "Of another vane"))
    assert attach(world) != document


def test_only_the_lab_and_staff_withdraw_a_document_and_they_say_why(world):
    document = attach(world)
    with pytest.raises(Hidden):
        services.withdraw_document(world.access("Beta"), attachment_id=document.id, reason="No")
    with pytest.raises(Refused, match="Say why"):
        services.withdraw_document(world.access("pilot"), attachment_id=document.id, reason=" ")


def test_the_api_withdraws_a_document(world):
    lab, document = caller(world, "Alpha"), attach(world)
    assert lab.all("documents/")[0]["withdrawal"] is None
    answer = lab("POST", f"documents/{document.id}/withdrawal/", reason="Of another vane")
    assert answer["withdrawal"]["reason"] == "Of another vane"
    assert lab.all("documents/") == [answer]

"""Labs correct, come and go after a draft. The release and its check follow that."""

import datetime

import pytest

from comparisons.circulation.models import Loop
from comparisons.errors import Refused
from comparisons.protocol.services import publish_version, save_terms
from comparisons.submissions.consent import answer_change, awaited_labs
from comparisons.submissions.services import submit_form, withdraw_form
from comparisons.submissions.withdrawal import reinstate_lab, withdraw_lab
from reports import services
from reports.agenda import reports_agenda
from reports.content.report import report_document
from reports.gathering import gather
from reports.services.versions import planned_version
from tests.reports.documents.reading import rows
from tests.reports.web.steps import LABS, content_of, evaluate, holds, release, results

pytestmark = pytest.mark.slow


def form_of(world, lab):
    return {"visit_id": world.visits[lab].id, "measurand_id": world.measurand.id}


def agreed(world, request):
    for lab in awaited_labs(world.comparison, request):
        answer = {"request_id": request.id, "participation_id": lab.id, "agrees": True}
        answer_change(world.access(str(lab)), **answer)
    evaluate(world)


def report(world, lab, value, reason):
    content = f"point,value,U,k\n1,{value},0.0100,2\n5,1.0000,0.0080,2\n".encode()
    form = {"name": "form.csv", "content": content, "reason": reason}
    agreed(world, submit_form(world.access(lab), **form_of(world, lab), **form))


def take_back(world, lab):
    return withdraw_form(world.access(lab), **form_of(world, lab), reason="The reference failed")


def leave(world, lab):
    withdraw_lab(world.access(lab), participation_id=world.labs[lab].id, reason="No staff")


def approve(world, version, labs=LABS):
    for lab in labs:
        ids = {"version_id": version.id, "participation_id": world.labs[lab].id}
        services.approve_version(world.access(lab), **ids)


def printed(world, stage, table):
    edition = gather(planned_version(world.access("pilot"), stage)).edition
    return rows(report_document(edition), f"table:{table}")


def clues(world):
    return [each for each in holds(world, "final").get("identities", []) if "two versions" in each]


def test_an_approval_is_of_the_numbers_that_were_approved(key):
    def page():
        return key.client("pilot").get(key.url("reports:check")).text

    approve(key, release(key, "draft-a"))
    assert "Every lab has approved Draft A" in page()
    report(key, "Beta", "1.0220", "A wrong density")
    assert "Every lab has approved" not in page()
    assert "?stage=draft-a" in page()
    (step,) = reports_agenda([key.access("pilot")])
    assert step.text == "Check whether the numbers have changed since the labs approved Draft A"
    # The mean of four moves by 0.0200 / 4. Beta's d = 0.0140 is above U(d) = 0.0100 √(3/4).
    changed = holds(key, "draft-b")["numbers"]
    assert "Anemometer, 1 m/s: reference value was 1.0030, and is now 1.0080." in changed
    assert "Anemometer, 1 m/s, Beta: verdict was pass, and is now fail." in changed
    with pytest.raises(Refused, match="have not approved them"):
        services.prepare_release(key.access("pilot"), stage="draft-b")
    approve(key, release(key, "draft-a", "Beta corrected a result"))
    assert not {"numbers", "approvals"} & set(holds(key, "draft-b"))


def test_a_report_says_so_if_it_goes_on_with_numbers_that_were_not_approved(key):
    approve(key, release(key, "draft-a"))
    report(key, "Beta", "1.0220", "A wrong density")
    assert b"Numbers have changed since Draft A" in content_of(release(key, "draft-b"))


def test_a_first_form_after_draft_a_is_printed_with_its_reason(key):
    key.add_lab("Epsilon")
    release(key, "draft-a")
    report(key, "Epsilon", "1.0030", "The tunnel was being repaired")
    (row,) = printed(key, "draft-b", "revisions")
    assert (row[0], row[-1]) == ("Epsilon", "The tunnel was being repaired")
    assert row[-2].startswith("Reported after Draft A, with the consent of")
    assert "1.0030" in [row[-1] for row in printed(key, "draft-b", "changes")]


def test_a_lab_whose_results_were_withdrawn_blocks_nothing_and_can_leave(key):
    release(key, "draft-a")
    with pytest.raises(Refused, match="consent"):
        leave(key, "Delta")
    agreed(key, take_back(key, "Delta"))
    approve(key, release(key, "draft-a", "Delta withdrew its results"), LABS[:3])
    assert holds(key, "draft-b") == {}
    leave(key, "Delta")
    assert holds(key, "draft-b") == {}


def test_a_lab_that_was_entered_after_its_visit_did_not_join_late(key):
    for lab, day in (("Alpha", 1), ("Beta", 20)):
        key.labs[lab].joined_late_on = datetime.date(2025, 3, 10)
        key.labs[lab].save()
        key.visits[lab].received_on = datetime.date(2025, 3, day)
        key.visits[lab].save()
    evaluate(key)
    remarks = {row[0]: row[-1] for row in printed(key, "draft-a", "participants")}
    assert (remarks["Alpha"], remarks["Beta"]) == ("", "Joined on 10 March 2025")


def test_a_coded_report_has_no_number_that_was_withdrawn(coded):
    coded.seal("Delta", results("1.0077"))
    take_back(coded, "Delta")
    leave(coded, "Delta")
    coded.seal("Beta", {"1": ("1.0023", "0.0100"), "5": ("1.0041", "0.0080")})
    coded.seal("Beta", {"1": ("1.0024", "0.0100")})
    evaluate(coded)
    changes = [row[-2:] for row in printed(coded, "draft-a", "changes")]
    assert changes == [["1.0020", "1.0023"], ["1.0023", "1.0024"]]
    withdrawals = [row for row in printed(coded, "draft-a", "revisions") if "Withdrawn" in row]
    assert [row[0] for row in withdrawals] == ["Not shown"]
    content = content_of(release(coded, "draft-a")).decode()
    assert not [each for each in ("1.0060", "1.0077", coded.labs["Delta"].code) if each in content]


def test_a_new_code_is_a_clue_only_if_another_lab_can_see_the_name(coded):
    release(coded, "draft-a")
    coded.add_lab("Epsilon")
    report(coded, "Epsilon", "1.0300", "It came late")
    assert clues(coded) == []
    loop = Loop.objects.create(comparison=coded.comparison, name="Loop 1")
    for lab in ("Delta", "Epsilon"):
        coded.visits[lab].loop = loop
        coded.visits[lab].save()
    (clue,) = clues(coded)
    assert "Epsilon has results here and had none in Draft report" in clue


@pytest.mark.parametrize("listed_by", ["protocol", "report"])
def test_a_code_that_goes_is_a_clue_where_the_participants_are_listed(coded, listed_by):
    if listed_by == "protocol":
        save_terms(coded.access("pilot"), lists_participants=True)
        publish_version(coded.access("pilot"))
    else:
        services.save_settings(coded.access("pilot"), lists_participants=True)
        assert "protocol does not say" in " ".join(holds(coded, "draft-a")["identities"])
    release(coded, "draft-a")
    agreed(coded, take_back(coded, "Delta"))
    (clue,) = clues(coded)
    assert "Delta has no results here" in clue


def test_those_who_have_yet_to_approve_are_told_that_a_result_has_changed(key):
    def items(who):
        return [f"{each.text}. {each.detail}" for each in reports_agenda([key.access(who)])]

    release(key, "draft-a")
    assert "has changed" not in "".join(items("pilot") + items("Alpha"))
    report(key, "Beta", "1.0220", "A wrong density")
    assert "A result has changed since Draft A" in items("pilot")[-1]
    assert "A result has changed since this version" in items("Alpha")[0]


def test_a_lab_that_left_after_a_draft_can_come_back_and_report_with_consent(key):
    release(key, "draft-a")
    agreed(key, take_back(key, "Beta"))
    leave(key, "Beta")
    reinstate_lab(key.access("pilot"), participation_id=key.labs["Beta"].id)
    report(key, "Beta", "1.0220", "The reference is repaired")
    assert (
        "Anemometer, 1 m/s: reference value was 1.0030, and is now 1.0080."
        in holds(key, "draft-b")["numbers"]
    )

from comparisons.submissions.services import withdraw_form


def test_a_lab_leaves_only_once_its_results_are_withdrawn(world):
    lab, client = world.labs["Alpha"], world.client("Alpha")
    world.seal("Alpha", {"5": ("1.01", "0.02")})

    def leave():
        page = client.post(world.url("roster:withdraw", lab.id), {"reason": "No staff"})
        lab.refresh_from_db()
        return page

    refusal = leave().text
    assert "Alpha has reported results" in refusal
    assert "Withdraw these results" in refusal
    assert "cancels only its remaining visits" in refusal
    assert lab.withdrawn_on is None

    form = {"visit_id": world.visits["Alpha"].id, "measurand_id": world.measurand.id}
    withdraw_form(world.access("Alpha"), **form, reason="The reference failed.")
    assert leave().status_code == 302
    assert lab.withdrawn_on

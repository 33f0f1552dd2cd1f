from tests.comparisons.circulation.conftest import Circulation


def test_the_page_warns_of_a_shipping_case_that_is_on_its_way(world):
    circulation, url = Circulation(world), world.url("roster:withdraw", world.labs["Beta"].id)
    circulation.receive("Alpha", "2021-01-04")
    assert "is on its way" not in world.client("Beta").get(url).text
    circulation.ship("Alpha", "2021-01-20")
    assert "is on its way to Beta" in world.client("Beta").get(url).text


def test_a_lab_that_has_withdrawn_is_promised_no_forms(world):
    client = world.client("Beta")
    client.post(world.url("roster:withdraw", world.labs["Beta"].id), {"reason": "No staff"})
    assert "has withdrawn, so it has nothing" in client.get(world.url("submissions:index")).text

from datetime import date

from comparisons.pages import agenda
from comparisons.pages.agenda import Item, Urgency
from tests import crowd


def test_the_home_page_says_where_the_artefact_is_however_much_else_waits(db, monkeypatch):
    world = crowd.circulating(labs=3, points=1)
    alerts = [
        Item(world.comparison.id, f"Alert {n}", "/", Urgency.ALERT, date.min) for n in range(7)
    ]
    monkeypatch.setattr(agenda, "_sources", [lambda _: alerts, *agenda._sources])
    items = agenda.agenda_of([world.access("pilot")])[world.comparison.id]
    page = world.client("pilot").get("/").text
    assert "Anemometer: at Lab 2" in page
    assert "Alert 4" in page
    assert "Alert 5" not in page
    assert f">{len(items) - 6} more<" in page

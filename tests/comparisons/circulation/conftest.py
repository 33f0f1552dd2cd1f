import io
from datetime import date

import pytest
from PIL import Image

from comparisons.circulation.planning.generation import Generate
from comparisons.circulation.questions import questions_for
from comparisons.circulation.services import checklists
from comparisons.circulation.services.schedule import apply_change
from comparisons.models import Mail
from comparisons.protocol.models import PackingItem


class Circulation:
    """Alpha 2021-01-04 to 01-25, Beta 02-01 to 02-22, Gamma 03-01 to 03-22."""

    def __init__(self, world):
        self.world, self.pilot = world, world.access("pilot")
        for position, (kind, name) in enumerate([("part", "Probe"), ("sensor", "Shock sensor")]):
            PackingItem.objects.create(
                artefact=world.artefact, position=position, kind=kind, name=name
            )
        world.labs["Beta"].shipping_address = "2 Tunnel Road\nBetatown"
        world.labs["Beta"].save()
        labs = [lab.id for lab in world.labs.values()]
        change = Generate(
            artefact_ids=[world.artefact.id], lab_ids=labs, hub_id=None, start=date(2021, 1, 4)
        )
        apply_change(self.pilot, change=change, tell=False)
        self.loop = world.comparison.loops.get()

    def visit(self, lab):
        self.world.visits[lab].refresh_from_db()
        return self.world.visits[lab]

    def answers(self, lab, kind, faults=None):
        questions = questions_for(self.visit(lab), kind)
        return {each.key: (faults or {}).get(each.label, each.answers[0]) for each in questions}

    def receive(self, lab, on, faults=None, **options):
        answers = self.answers(lab, "receipt", faults)
        return checklists.confirm_receipt(
            self.world.access(lab),
            visit_id=self.visit(lab).id,
            on=date.fromisoformat(on),
            answers=answers,
            **options,
        )

    def ship(self, lab, on):
        return checklists.confirm_shipment(
            self.world.access(lab),
            visit_id=self.visit(lab).id,
            on=date.fromisoformat(on),
            answers=self.answers(lab, "shipment"),
            carrier="Courier",
            tracking_number="TR-1",
        )

    def mails(self, part=""):
        """(who, subject) of the mail whose subject has `part`."""
        names = {user.email: who for who, user in self.world.people.items()}
        found = Mail.objects.filter(subject__contains=part)
        return sorted((names[mail.to], mail.subject.partition("] ")[2]) for mail in found)


@pytest.fixture
def circulation(world):
    return Circulation(world)


@pytest.fixture
def jpeg():
    content = io.BytesIO()
    Image.effect_noise((1200, 900), 30).save(content, "JPEG")
    return content.getvalue()

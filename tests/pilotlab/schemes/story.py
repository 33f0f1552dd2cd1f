"""A synthetic scheme, through the services. The assigned value is 10 and σ_pt 0.5 mg/kg."""

from analysis.services import assign_values, start_evaluation
from comparisons.jobs import finish_jobs
from comparisons.models import Comparison, Job
from comparisons.policy import access_to
from comparisons.protocol import services as protocol
from comparisons.protocol.models import Measurand
from comparisons.roster import services as roster
from comparisons.submissions.services import submit_form
from participants.models import User
from participants.services import create_account
from pilotlab.schemes.models import Member, Scheme
from pilotlab.schemes.policy import standing_in
from pilotlab.schemes.services.rounds import next_round
from pilotlab.schemes.services.schemes import start_scheme
from reports import services as reports
from reports.checks import holds_on
from reports.services.versions import planned_version
from tests.journeys.steps import PASSWORD

# So z is 2.4, -0.4, 0.2 and -3.6 in the first round, and 3.2, 0.6 and -0.2 in the second.
FIRST = {"Quorvat": "11.2", "Xantrel": "9.8", "Brelmix": "10.1", "Yulfrax": "8.2"}
SECOND = {"Quorvat": "11.6", "Xantrel": "10.3", "Brelmix": "9.9"}


def person(name):
    email = f"{name.lower()}@example.org"
    return User.objects.with_email(email) or create_account(
        email=email, name=f"{name}son", password=PASSWORD, may_create_comparisons=name == "Provider"
    )


def access(identifier, name="Provider"):
    return access_to(Comparison.objects.get(identifier=identifier).id, person(name))


def standing(name="Provider"):
    return standing_in(Scheme.objects.get().id, person(name))


def member(name):
    return Member.objects.get(acronym=name)


def lab(identifier, name):
    return access(identifier).comparison.participations.get(laboratory__acronym=name)


def comparison(identifier="PT-2025", labs=tuple(FIRST)):
    pilot = protocol.create_comparison(
        person("Provider"),
        identifier=identifier,
        kind="proficiency-test",
        title="Lead in flour",
        provenance="Synthetic data.",
    )
    protocol.save_terms(pilot, method="assigned", verdict_by="z", uncertainty="optional")
    sample = protocol.save_artefact(pilot, name="Flour")
    protocol.save_measurand(pilot, artefact_id=sample.id, name="Lead", unit="mg/kg", sigma_pt="0.5")
    for name in labs:
        added = roster.add_lab(pilot, acronym=name, name=f"{name} Laboratory")
        roster.add_member(pilot, user=person(name), role="participant", participation_id=added.id)
    return str(pilot.comparison.id)


def _work():
    assert not [job.error for job in finish_jobs(Job.objects.all())]


def report(identifier, values):
    pilot = access(identifier)
    if not pilot.comparison.protocol_versions.exists():
        protocol.publish_version(pilot, note="First.")
    measurand = Measurand.objects.get(artefact__comparison=pilot.comparison)
    for name, value in values.items():
        submit_form(
            access(identifier, name),
            visit_id=lab(identifier, name).visits.get().id,
            measurand_id=measurand.id,
            name="form.csv",
            content=f"value,U,k\n{value},0.4,2\n".encode(),
        )


def prepare(identifier, assigned="10", stage="final"):
    pilot = access(identifier)
    measurand = Measurand.objects.get(artefact__comparison=pilot.comparison)
    stated = {"": {"value": assigned, "U": "0.02", "k": "2"}}
    assign_values(pilot, measurand_id=measurand.id, values=stated, reason="A certificate")
    start_evaluation(pilot)
    _work()
    overrides = {hold.key: "Agreed" for hold in holds_on(planned_version(pilot, stage))}
    version = reports.prepare_release(pilot, stage=stage, reason="A slip", overrides=overrides)
    _work()
    return version


def release(identifier, assigned="10", stage="final"):
    reports.release_version(access(identifier), version_id=prepare(identifier, assigned, stage).id)


def finish(identifier, values):
    report(identifier, values)
    release(identifier)


def first_round():
    comparison()
    finish("PT-2025", FIRST)
    return start_scheme(access("PT-2025"), name="Metals in food")


def second_round(labs=tuple(SECOND)):
    return next_round(standing(), identifier="PT-2026", member_ids=[member(n).id for n in labs])


def two_rounds():
    first_round()
    second_round()
    finish("PT-2026", SECOND)

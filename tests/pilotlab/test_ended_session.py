import pytest
from django.test import Client
from django.urls import reverse

SCRIPTS = [{"HX-Request": "true"}, {"Sec-Fetch-Mode": "cors"}, {"Accept": "application/json"}]


@pytest.mark.parametrize("headers", SCRIPTS)
@pytest.mark.parametrize("method", ["get", "post"])
def test_a_script_that_is_not_signed_in_never_gets_the_sign_in_page(world, method, headers):
    answer = getattr(Client(), method)(world.url("submissions:index"), headers=headers, follow=True)
    assert (answer.status_code, answer.text) == (401, "You are not signed in.")


def test_a_form_that_is_sent_without_a_session_is_said_to_be_not_saved(world):
    page = world.url("submissions:index")
    assert "Not saved" in Client().post(page, follow=True).text
    assert "Not saved" not in Client().get(page, follow=True).text


def test_an_open_page_gets_a_token_that_its_forms_can_use(world):
    user, client = world.access("Alpha").user, Client(enforce_csrf_checks=True)
    client.force_login(user)
    session = client.get(reverse("session"), headers=SCRIPTS[-1]).json()
    assert session["account"] == str(user.id)
    form, page = {"name": "New name"}, reverse("participants:account")
    assert client.post(page, form).status_code == 403
    assert client.post(page, form | {"csrfmiddlewaretoken": session["token"]}).status_code == 302


def test_signing_in_again_leads_to_the_account_that_the_page_belongs_to(world):
    link = f"{reverse('session')}?account={world.access('Alpha').user.id}"
    assert "You are signed in" in world.client("Alpha").get(link).text
    other = world.client("Beta").get(link, follow=True)
    assert "belongs to another account" in other.text
    assert other.context["next"] == link

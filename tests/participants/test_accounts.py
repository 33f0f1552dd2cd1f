import re

import pytest
from django.contrib.auth import get_user
from django.urls import reverse

from comparisons.mail.outbox import send_due_mail
from participants import links
from participants.models import User
from tests.world import PASSWORD, client_of, make_user

pytestmark = pytest.mark.django_db
ACCOUNT = {
    "name": "Owner",
    "email": "Owner@Example.org",
    "password": PASSWORD,
    "password_again": PASSWORD,
}


def test_the_owners_link_works_once(client):
    link = links.owner_link()
    assert client.post(link[:-2] + "x/", ACCOUNT).status_code == 404
    assert client.post(link, ACCOUNT).status_code == 302
    assert get_user(client).is_owner
    assert client.post(link, ACCOUNT | {"email": "second@example.org"}).status_code == 404
    assert links.owner_link() is None
    assert [user.email for user in User.objects.all()] == ["owner@example.org"]


def test_a_weak_or_mistyped_password_is_refused(client):
    weak = client.post(links.owner_link(), ACCOUNT | {"password": "short"})
    assert "too short" in weak.text
    mistyped = client.post(links.owner_link(), ACCOUNT | {"password_again": PASSWORD + "!"})
    assert "passwords differ" in mistyped.text
    assert not User.objects.exists()


def test_signing_in_ignores_the_case_of_the_address_and_signing_out_ends_it(client):
    user = make_user("Pilot")
    client.post(
        reverse("participants:sign-in"), {"username": user.email.upper(), "password": PASSWORD}
    )
    assert get_user(client) == user
    client.post(reverse("participants:sign-out"))
    assert not get_user(client).is_authenticated


def test_a_reset_link_comes_by_mail_and_works_once(client, mailoutbox):
    user = make_user("Pilot")
    for address in (user.email, "nobody@example.org"):
        assert "on its way" in client.post(reverse("password-reset"), {"email": address}).text
    send_due_mail()
    (mail,) = mailoutbox
    link = re.search(r"http\S+", mail.body).group()
    new = "another long password"
    client.post(client.get(link).url, {"new_password1": new, "new_password2": new})
    user.refresh_from_db()
    assert user.check_password(new)
    assert "has been used" in client.get(link).text


def test_only_the_owner_lets_others_create_comparisons(client):
    page, invited = reverse("participants:pilots"), {"email": "new@example.org"}
    assert client_of(make_user("Other")).post(page, invited).status_code == 404
    link = client_of(make_user("Owner", is_owner=True)).post(page, invited).context["link"]
    client.post(link, ACCOUNT)
    user = get_user(client)
    assert (user.email, user.may_create_comparisons, user.is_owner) == (
        *invited.values(),
        True,
        False,
    )
    assert client.get(link).status_code == 404

import re

import pytest
from django.contrib.auth import get_user
from django.core import signing
from django.urls import reverse
from django.utils import timezone

from comparisons.mail.sending import send_due_mail
from comparisons.models import Mail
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
    known, unknown = (
        client.post(reverse("password-reset"), {"email": address}).text.replace(address, "")
        for address in (user.email, "nobody@example.org")
    )
    assert known == unknown
    assert "Pilotlab mails a link" in known
    send_due_mail()
    (mail,) = mailoutbox
    link = re.search(r"http\S+", mail.body).group()
    new = "another long password"
    client.post(client.get(link).url, {"new_password1": new, "new_password2": new})
    user.refresh_from_db()
    assert user.check_password(new)
    assert "has been used" in client.get(link).text

    client.post(reverse("password-reset"), {"email": user.email})
    send_due_mail()
    assert client.get(re.search(r"http\S+", mailoutbox[1].body).group()).status_code == 302


def test_the_page_says_that_a_second_request_may_bring_no_mail(client, monkeypatch):
    user, now = make_user("Pilot"), timezone.now()
    monkeypatch.setattr("django.utils.timezone.now", lambda: now)
    for _ in range(2):
        page = client.post(reverse("password-reset"), {"email": user.email}, follow=True).text
    assert Mail.objects.count() == 1
    assert "you may get no second mail" in page
    assert "/account/reset/" not in page


def test_only_the_owner_lets_others_create_comparisons(client):
    page, invited = reverse("participants:pilots"), {"email": "new@example.org"}
    assert client_of(make_user("Other")).post(page, invited).status_code == 404
    owner = client_of(make_user("Owner", is_owner=True))
    ((_, link),) = owner.post(page, invited, follow=True).context["invitations"]
    client.post(link, ACCOUNT)
    user = get_user(client)
    assert (user.email, user.may_create_comparisons, user.is_owner) == (
        *invited.values(),
        True,
        False,
    )
    assert client.get(link).status_code == 404
    assert owner.get(page).context["invitations"] == []


def test_the_owner_sees_an_open_link_and_cancels_it(client):
    page, link = reverse("participants:pilots"), links.pilot_link("new@example.org")
    owner = client_of(make_user("Owner", is_owner=True))
    assert "Link for new@example.org" in owner.get(page).text
    client_of(make_user("Other")).post(page, {"cancel": "new@example.org"})
    assert client.get(link).status_code == 200
    owner.post(page, {"cancel": "new@example.org"})
    assert client.get(link).status_code == 404
    assert "Link for" not in owner.get(page).text


def test_a_link_of_the_first_release_works_until_a_new_one_is_made(client):
    token = signing.dumps("new@example.org", salt="participants.pilot")
    assert links.invited_pilot(token) == "new@example.org"
    links.pilot_link("new@example.org")
    assert links.invited_pilot(token) is None

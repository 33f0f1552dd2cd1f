import re

from django.urls import reverse

from participants.models import ApiToken
from participants.tokens import holder_of, issue_token
from tests.world import PASSWORD, client_of, make_user


def test_a_token_is_shown_once_and_stored_only_as_its_hash(db):
    user, url = make_user("Pilot"), reverse("participants:tokens")
    client = client_of(user)
    made = client.post(url, {"name": "Tunnel"})
    (secret,) = re.findall(r"pilotlab_[\w-]{43}", made.text)
    assert holder_of(secret) == user
    assert "no-store" in made["Cache-Control"]
    assert secret[9:] not in str(list(ApiToken.objects.values())) + client.get(url).text
    assert "You have a token of this name" in client.post(url, {"name": "Tunnel"}).text
    assert ApiToken.objects.count() == 1


def test_only_its_holder_revokes_a_token(db):
    user = make_user("Pilot")
    secret = issue_token(user, name="Tunnel")
    url = reverse("participants:revoke-token", args=[user.api_tokens.get().id])
    assert client_of(make_user("Other")).post(url).status_code == 404
    assert holder_of(secret) == user
    client_of(user).post(url)
    assert holder_of(secret) is None


def test_a_new_password_or_a_closed_account_ends_a_token(db):
    user, closed = make_user("Pilot"), make_user("Former")
    secrets = [issue_token(each, name="Tunnel") for each in (user, closed)]
    new = dict.fromkeys(["new_password1", "new_password2"], "another long password")
    client_of(user).post(reverse("participants:change-password"), {"old_password": PASSWORD, **new})
    closed.is_active = False
    closed.save()
    assert list(map(holder_of, secrets)) == [None, None]

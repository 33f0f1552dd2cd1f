from datetime import UTC, datetime, timedelta

import pyotp
import pytest
from django.contrib.auth import get_user
from django.db.models import F
from django.test import Client
from django.urls import reverse

from participants import links
from participants.models import FailedSignIn
from participants.recovery import new_recovery_codes, spend_recovery_code
from participants.two_factor import spend_code
from tests.world import PASSWORD, client_of, make_user

pytestmark = pytest.mark.django_db
RFC_6238_KEY = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"


def sign_in(client, email, password=PASSWORD, **headers):
    data = {"username": email, "password": password, "next": "/account/"}
    return client.post(reverse("participants:sign-in"), data, **headers)


@pytest.fixture
def guarded():
    user = make_user("Pilot")
    user.two_factor_key = RFC_6238_KEY
    user.save()
    return user


def test_ten_wrong_passwords_lock_an_account_for_a_quarter_of_an_hour(client):
    user, other = make_user("Pilot"), make_user("Other")
    for n in range(10):
        assert "is wrong" in sign_in(client, user.email.upper(), "x", REMOTE_ADDR=f"::{n}").text
    assert "Too many failed attempts" in sign_in(client, user.email).text
    assert not get_user(client).is_authenticated
    assert sign_in(Client(), other.email).status_code == 302
    FailedSignIn.objects.update(at=F("at") - timedelta(minutes=15, seconds=1))
    assert sign_in(client, user.email).status_code == 302


def test_one_address_cannot_try_many_accounts(client):
    for n in range(100):
        sign_in(client, f"guess-{n}@example.org", HTTP_X_FORWARDED_FOR=f"::{n}")
    user = make_user("Pilot")
    assert "Too many failed attempts" in sign_in(client, user.email).text
    assert sign_in(client, user.email, REMOTE_ADDR="::1").status_code == 302


def test_a_new_password_lifts_the_lock(client):
    user, new = make_user("Pilot"), "another long password"
    for _ in range(10):
        sign_in(client, user.email, "x")
    form = client.get(links.password_reset_link(user)).url
    client.post(form, {"new_password1": new, "new_password2": new})
    assert sign_in(client, user.email, new).status_code == 302


def test_the_code_of_rfc_6238_is_accepted_once(guarded, monkeypatch):
    # Appendix B gives 89005924 for this time; apps show the last six digits.
    then = datetime.fromtimestamp(1234567890, UTC)
    monkeypatch.setattr("django.utils.timezone.now", lambda: then)
    assert not spend_code(guarded, RFC_6238_KEY, "005925")
    assert spend_code(guarded, RFC_6238_KEY, "005 924")
    assert not spend_code(guarded, RFC_6238_KEY, "005924")


def test_the_password_alone_does_not_sign_in_someone_with_codes(client, guarded):
    page = sign_in(client, guarded.email).url
    assert "is wrong" in client.post(page, {"code": "nonsense"}).text
    assert not get_user(client).is_authenticated
    code = {"code": pyotp.TOTP(RFC_6238_KEY).now()}
    assert Client().post(page, code).url == reverse("participants:sign-in")
    assert client.post(page, code).url == "/account/"
    assert get_user(client) == guarded


def test_guesses_at_the_code_count_even_between_right_passwords(client, guarded):
    for _ in range(10):
        page = sign_in(client, guarded.email).url
        client.post(page, {"code": "x"})
    assert "Too many" in client.post(page, {"code": pyotp.TOTP(RFC_6238_KEY).now()}).text


def test_codes_are_turned_on_with_the_password_and_a_code():
    user, page = make_user("Pilot"), reverse("participants:two-factor")
    client = client_of(user)
    key = client.get(page).context["key"]
    code = pyotp.TOTP(key).now()
    assert "password is wrong" in client.post(page, {"code": code, "password": "x"}).text
    client.post(page, {"code": code, "password": PASSWORD})
    user.refresh_from_db()
    assert user.two_factor_key == key
    assert key not in client.get(page).text


def turn_codes_on(client):
    page = reverse("participants:two-factor")
    code = pyotp.TOTP(client.get(page).context["key"]).now()
    return client.post(page, {"code": code, "password": PASSWORD}, follow=True).context["codes"]


def test_turning_codes_on_ends_the_other_sessions_for_good():
    user, page = make_user("Pilot"), reverse("participants:two-factor")
    here, there, asleep = client_of(user), client_of(user), client_of(user)
    codes = turn_codes_on(here)
    assert [each.get("/").status_code for each in (here, there)] == [200, 302]
    here.post(page, {"code": codes[0], "password": PASSWORD})
    user.refresh_from_db()
    assert (user.two_factor_key, user.recovery_codes.count()) == ("", 0)
    assert [each.get("/").status_code for each in (here, asleep)] == [200, 302]


def test_a_recovery_code_is_shown_once_and_signs_in_once():
    user = make_user("Pilot")
    client = client_of(user)
    codes = turn_codes_on(client)
    assert len(set(codes)) == 10
    stored = str(list(user.recovery_codes.values())) + str(dict(client.session))
    assert codes[0] not in stored + client.get(reverse("participants:two-factor")).text
    for words in ("You have 9 left", "was used already"):
        lost = Client()
        page = sign_in(lost, user.email).url
        assert words in lost.post(page, {"code": codes[0].upper()}, follow=True).text


def test_new_recovery_codes_replace_the_old_ones_and_fit_one_account(guarded):
    old = new_recovery_codes(guarded)
    asked = {"code": old[0], "password": PASSWORD, "renew": ""}
    answer = client_of(guarded).post(reverse("participants:two-factor"), asked, follow=True)
    new = answer.context["codes"][0]
    assert not spend_recovery_code(guarded, old[1])
    assert not spend_recovery_code(make_user("Other"), new)
    assert spend_recovery_code(guarded, new)

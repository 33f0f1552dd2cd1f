"""A bad setting is named in one line, and the state of the installation is shown."""

import os
import subprocess
import time

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.test import RequestFactory

from participants.throttle import _address
from pilotlab import environment, signs_of_life
from tests.servers import MANAGE
from tests.world import client_of, make_user


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "sqlite://name.db"),
        ("DATABASE_URL", "postgres://me:hush/hush@127.0.0.1/name"),
        ("DATABASE_URL", "name.db"),
        ("REDIS_URL", "127.0.0.1:6379"),
        ("REDIS_URL", "redis://:hush#hush@127.0.0.1/0"),
        ("EMAIL_URL", "127.0.0.1:25"),
        ("EMAIL_URL", "smtp://me:hush@127.0.0.1:port"),
        ("PILOTLAB_URL", "https://[example.org"),
        ("PILOTLAB_MAIL_FROM", "The pilot"),
        ("PILOTLAB_TIME_ZONE", "Europe/Atlantis"),
        ("PILOTLAB_WEB_PROCESSES", "two"),
        ("PILOTLAB_JOB_SILENCE", "30s"),
    ],
)
def test_a_bad_setting_stops_serve_with_one_line(tmp_path, name, value):
    inherited = {k: v for k, v in os.environ.items() if k != "DJANGO_SETTINGS_MODULE"}
    variables = inherited | {"PILOTLAB_DATA": str(tmp_path), name: value}
    done = subprocess.run(
        [*MANAGE, "serve", "--port=0"], env=variables, capture_output=True, text=True, timeout=120
    )
    (line,) = done.stderr.splitlines()
    assert (done.returncode, name in line, "hush" in line) == (2, True, False)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "name", "value"),
    [
        ("check", "PILOTLAB_TIME_ZONE", "Berlin"),
        ("migrate", "PILOTLAB_HOSTS", "https://a.example.org"),
        ("health", "DATABASE_URL", "sqlite:////no/such/folder/a.db"),
    ],
)
def test_other_commands_name_a_bad_setting_in_one_line_too(tmp_path, command, name, value):
    inherited = {k: v for k, v in os.environ.items() if k != "DJANGO_SETTINGS_MODULE"}
    variables = inherited | {"PILOTLAB_DATA": str(tmp_path), name: value}
    done = subprocess.run([*MANAGE, command], env=variables, capture_output=True, text=True)
    (line,) = done.stderr.splitlines()
    assert (done.returncode, name in line) == (2, True)


def test_addresses_that_worked_before_still_do():
    assert environment.database("sqlite:////data/a.db")["NAME"] == "/data/a.db"
    assert environment.database("postgres://a:b%2Fc@host/name?sslmode=require")["PASSWORD"] == "b/c"
    assert environment.database("postgres:///name")["NAME"] == "name"
    assert environment.redis("redis://:a@host:6379/3") == "redis://:a@host:6379/3"
    assert environment.mail_server("smtps://a:b@host:587")["EMAIL_USE_TLS"]
    with pytest.raises(ImproperlyConfigured, match="number of a database"):
        environment.redis("redis://host/first")


@pytest.mark.parametrize("query", ["", "?ssl_ca_certs=/etc/ours.pem"])
def test_the_certificate_of_redis_is_checked(query):
    import ssl

    from kombu import Connection

    options = Connection(environment.redis(f"rediss://host/0{query}")).ssl
    assert options["ssl_cert_reqs"] == ssl.CERT_REQUIRED


@pytest.mark.parametrize(
    ("forwarded", "address"),
    [
        ("10.0.0.1, 192.0.2.7:51234", "192.0.2.7"),
        ("[2001:db8::7]:51234", "2001:db8::7"),
        ("2001:db8::7", "2001:db8::7"),
    ],
)
def test_the_port_is_no_part_of_a_guessers_address(settings, forwarded, address):
    settings.SECURE_SSL_REDIRECT = True
    assert _address(RequestFactory().get("/", headers={"X-Forwarded-For": forwarded})) == address


def test_the_owner_sees_which_processes_run_and_the_last_backup(db, settings, tmp_path):
    settings.DATA_FOLDER = tmp_path
    client = client_of(make_user("Owner", is_owner=True))
    page = client.get("/installation/").text
    assert (page.count("It has never been seen"), "None known" in page) == (3, True)
    for name in ("scheduler", "documents", "backup"):
        signs_of_life.give_sign(name)
    long_ago = time.time() - 8 * 86400
    for name in ("documents", "backup"):
        os.utime(tmp_path / "last-seen" / name, (long_ago, long_ago))
    page = client.get("/installation/").text
    assert [page.count(words) for words in (">Running<", "last seen at", ">Old<")] == [1, 1, 1]

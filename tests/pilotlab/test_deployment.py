"""docker-compose.yml, as far as it can be tried without a Docker engine."""

import json
import os
import re
import shutil
import subprocess
from contextlib import ExitStack

import pytest
import yaml

from tests.servers import MANAGE, ROOT, Site
from tests.services import PostgreSQL, Redis, missing_servers
from tests.waiting import PATIENCE, wait_for

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
OURS = [name for name, service in SERVICES.items() if "build" in service]


def test_docker_accepts_the_file_but_not_without_a_password():
    compose = ["docker-compose"] if shutil.which("docker-compose") else ["docker", "compose"]
    if not shutil.which(compose[0]) or subprocess.call([*compose, "version"]):
        pytest.skip("needs the Docker Compose client, which is absent")
    command = [*compose, "--env-file", os.devnull, "config", "--format", "json"]
    variables = os.environ | {"PILOTLAB_URL": "https://pilotlab.example.org"}
    assert subprocess.call(command, cwd=ROOT, env=variables | {"POSTGRES_PASSWORD": ""})
    resolved = subprocess.check_output(
        command, cwd=ROOT, env=variables | {"POSTGRES_PASSWORD": "x"}
    )
    assert all("healthcheck" in each for each in json.loads(resolved)["services"].values())


@pytest.mark.slow
def test_a_site_behind_https_passes_djangos_deployment_check(tmp_path):
    site = Site(tmp_path, PILOTLAB_URL="https://pilotlab.example.org")
    assert "no issues" in site.run("check", "--deploy", "--fail-level=WARNING")


@pytest.mark.slow
def test_two_installations_share_no_secret(tmp_path):
    code = "from django.conf import settings; print(settings.SECRET_KEY)"
    assert Site(tmp_path / "a").python(code) != Site(tmp_path / "b").python(code)


@pytest.mark.skipif(bool(missing_servers()), reason=f"not installed: {missing_servers()}")
@pytest.mark.slow
def test_the_commands_of_the_services_evaluate_and_render_together(tmp_path):
    with PostgreSQL() as database, Redis() as broker, ExitStack() as running:
        site = Site(tmp_path, DATABASE_URL=database.url, REDIS_URL=broker.url)
        here = {"0.0.0.0": "127.0.0.1", "8000": site.port, "5432": database.port}
        here["6379"] = broker.port

        def local(command):
            words = [str(here.get(word, word)) for word in command]
            return [*MANAGE, *words[1:]] if words[0] == "pilotlab" else words

        def is_healthy(name):
            check = local(SERVICES[name]["healthcheck"]["test"][1:])
            return subprocess.call(check, env=site.environment) == 0

        assert is_healthy("postgres")
        assert is_healthy("redis")
        assert not is_healthy("web")
        for name in OURS:
            process = subprocess.Popen(local(SERVICES[name]["command"]), env=site.environment)
            running.callback(process.wait, PATIENCE)
            running.callback(process.terminate)
            wait_for(lambda name=name: is_healthy(name), name)

        assert site.call("evaluate_and_render") == [["done", 1], ["done", 1]]
        broker.stop()
        assert not is_healthy("evaluations")


@pytest.mark.slow
def test_a_password_link_points_to_the_port_of_the_server(tmp_path, migrated):
    with Site(tmp_path, "--web-only", migrated=migrated, PILOTLAB_URL="") as site:
        site.python("from participants.models import User; User.objects.create(email='a@b.org')")
        assert site.run("reset-link", "a@b.org").startswith(f"{site.url}/account/reset/")


def test_every_setting_of_the_manual_reaches_the_containers():
    manual = (ROOT / "docs/administration.md").read_text()
    documented = set(re.findall(r"^\| `([A-Z_]+)` \|", manual, re.MULTILINE))
    assert len(documented) > 10
    assert [documented - SERVICES[name]["environment"].keys() for name in OURS] == [set()] * 4

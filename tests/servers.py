"""Real servers for tests, each on a free port of the loopback address."""

import email
import email.policy
import json
import os
import re
import shutil
import subprocess
import sys
import uuid
from pathlib import Path

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.services import new_database
from tests.waiting import PATIENCE, free_port, wait_for

ROOT = Path(__file__).resolve().parents[1]
MANAGE = [sys.executable, str(ROOT / "manage.py")]


def chosen_services():
    """Settings for an installation on PostgreSQL and Redis, while the tests run on those."""
    if not os.environ.get("TEST_DATABASE_URL"):
        return {}
    return {
        "DATABASE_URL": new_database(os.environ["TEST_DATABASE_URL"]),
        "REDIS_URL": os.environ.get("TEST_REDIS_URL", ""),
        "PILOTLAB_REDIS_PREFIX": f"pilotlab-{uuid.uuid4().hex}:",
    }


class Site:
    """An installation in `folder`, and `pilotlab serve` on it.

    On SQLite it starts with a copy of the database `migrated`, if given, and need not migrate.
    """

    def __init__(self, folder, *options, command=MANAGE, migrated=None, **environment):
        self.folder, self.options, self.command = Path(folder), options, command
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = self.folder / "serve.log"
        inherited = {k: v for k, v in os.environ.items() if k != "DJANGO_SETTINGS_MODULE"}
        self.environment = inherited | {
            "PILOTLAB_DATA": str(self.folder / "data"),
            "PILOTLAB_URL": self.url,
            "PILOTLAB_WEB_PROCESSES": "1",
            **chosen_services(),
            **environment,
        }
        self.process = None
        self.database = self.folder / "data" / "pilotlab.sqlite3"
        if migrated and not self.environment.get("DATABASE_URL"):
            self.database.parent.mkdir(mode=0o700, parents=True)
            shutil.copy(migrated, self.database)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self.folder.mkdir(parents=True, exist_ok=True)
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [*self.command, "serve", f"--port={self.port}", *self.options],
                env=self.environment,
                cwd=self.folder,
                stdout=log,
                stderr=log,
            )
        try:
            wait_for(lambda: "Ctrl+C" in self.output() or self.process.poll() is not None, "serve")
            assert self.process.poll() is None, self.output()
        except BaseException:
            self.stop()
            raise

    def stop(self):
        self.process.terminate()
        self.process.wait(PATIENCE)

    def output(self):
        return self.log.read_text()

    def link(self, part):
        """The link that `serve` printed with `part` in it: "/owner/" or "/demo/"."""
        return re.search(rf"http\S*{part}\S+", self.output()).group()

    def run(self, *arguments):
        """Run a `pilotlab` command on this installation, and return what it printed."""
        self.folder.mkdir(parents=True, exist_ok=True)
        done = subprocess.run(
            [*self.command, *map(str, arguments)],
            env=self.environment,
            cwd=self.folder,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def call(self, function, *arguments, module="tests.inside"):
        """Call a function of `module` inside this installation, and return its answer."""
        code = (
            f"import json, sys; sys.path.append({str(ROOT)!r}); import {module} as inside; "
            f"print(json.dumps(inside.{function}(*{arguments!r}), default=str))"
        )
        return json.loads(self.python(code).splitlines()[-1])

    def python(self, code):
        """Run code inside this installation, such as a set-up through the services."""
        return self.run("shell", "--no-imports", "--command", f"exec({code!r}, {{}})")


class MailServer:
    """A real SMTP server that keeps what it receives. It can be stopped and started again.

    `options` are those of aiosmtpd. With `password` it wants a login, and counts the tries.
    """

    def __init__(self, password=None, **options):
        self.password, self.logins, self.options = password, 0, options
        self.replies = {}  # By command, or by a recipient's address.
        self.port = free_port()
        self.url = f"smtp://127.0.0.1:{self.port}"
        self.messages = []
        self.controller = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        login = {"authenticator": self._check, "auth_require_tls": False} if self.password else {}
        self.controller = Controller(
            self,
            hostname="127.0.0.1",
            port=self.port,
            ready_timeout=PATIENCE,
            **login,
            **self.options,
        )
        self.controller.start()

    def stop(self):
        if self.controller:
            self.controller.stop()
            self.controller = None

    def _check(self, server, session, envelope, mechanism, given):
        self.logins += 1
        return AuthResult(success=given.password.decode() == self.password, handled=False)

    async def handle_RCPT(self, server, session, envelope, address, options):
        if self.password and not session.authenticated:
            return "530 5.7.0 Authentication required"
        envelope.rcpt_tos.append(address)
        return self.replies.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        if "DATA" in self.replies:
            return self.replies["DATA"]
        content = envelope.content
        self.messages.append(email.message_from_bytes(content, policy=email.policy.default))
        return "250 OK"

    def wait_for(self, to, subject=""):
        def matching():
            return [m for m in self.messages if m["To"] == to and subject in m["Subject"]]

        return wait_for(matching, f"mail to {to} about {subject!r}")[-1]

    def link(self, to, subject=""):
        return re.search(r"http\S+", self.wait_for(to, subject).get_content()).group()

"""Settings for tests in this process. Servers that tests start use the real ones."""

import atexit
import os
import shutil
import tempfile

os.environ["PILOTLAB_DATA"] = tempfile.mkdtemp(prefix="pilotlab-tests-")
atexit.register(shutil.rmtree, os.environ["PILOTLAB_DATA"], ignore_errors=True)
# Never the developer's own installation.
for name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "PILOTLAB_URL"):
    os.environ.pop(name, None)
if os.environ.get("TEST_DATABASE_URL"):
    os.environ["DATABASE_URL"] = os.environ["TEST_DATABASE_URL"]

from pilotlab.settings import *  # noqa: E402, F403

os.environ.pop("DATABASE_URL", None)
CELERY_BROKER_URL = "memory://"
CELERY_BROKER_TRANSPORT = "memory"
CELERY_BROKER_TRANSPORT_OPTIONS = {}
HAS_MAIL_SERVER = True
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # Otherwise every test client scans the static files.

"""Settings, all from the environment. docs/administration.md lists the variables."""

import os
from pathlib import Path
from typing import Any

import django_stubs_ext
from django.core.exceptions import ImproperlyConfigured

from pilotlab import environment
from pilotlab.installation import data_folder, secret_key, site_address

django_stubs_ext.monkeypatch()

DATA_FOLDER = data_folder()
FILES_FOLDER = DATA_FOLDER / "files"
try:
    DATA_FOLDER.mkdir(mode=0o700, parents=True, exist_ok=True)
    SECRET_KEY = os.environ.get("PILOTLAB_SECRET_KEY") or secret_key(DATA_FOLDER)
except OSError as error:
    raise ImproperlyConfigured(
        f"Cannot use the data folder {DATA_FOLDER} (PILOTLAB_DATA): {error.strerror}."
    ) from error

DEBUG = os.environ.get("PILOTLAB_DEBUG") == "1"

# Links in mail come from here, never from a request's Host header.
SITE_URL = site_address(DATA_FOLDER)
_site = environment.address("PILOTLAB_URL", SITE_URL, "https://pilotlab.example.org")
if _site.scheme not in ("http", "https") or not _site.hostname or _site.path:
    raise ImproperlyConfigured(
        f"PILOTLAB_URL is {SITE_URL!r}. Give an address such as https://pilotlab.example.org."
    )
ALLOWED_HOSTS = [_site.hostname, "localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS += environment.hosts()
CSRF_TRUSTED_ORIGINS = [SITE_URL]
CSRF_FAILURE_VIEW = "pilotlab.failures.expired_form"
if _site.scheme == "https":
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "drf_spectacular_sidecar",
    "participants",
    "comparisons",
    "comparisons.protocol",
    "comparisons.roster",
    "comparisons.circulation",
    "comparisons.submissions",
    "comparisons.budgets",
    "analysis",
    "analysis.screening",
    "reports",
    "pilotlab",
    "pilotlab.correspondence",
    "pilotlab.schemes",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "pilotlab.failures.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "comparisons.mail.notices.NoticeMiddleware",
    "pilotlab.failures.FailureMiddleware",
]
ROOT_URLCONF = "pilotlab.urls"
WSGI_APPLICATION = "pilotlab.wsgi.application"
WEB_PROCESSES = environment.positive("PILOTLAB_WEB_PROCESSES", 2, whole=True)

# A wheel has templates/ and static/ inside this package; a checkout has them beside it.
_package = Path(__file__).resolve().parent
_assets = _package if (_package / "templates").is_dir() else _package.parent
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_assets / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["comparisons.templatetags.names", "comparisons.templatetags.numbers"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "comparisons.mail.notices.add_notice",
                "pilotlab.navigation.comparison_context",
            ],
        },
    }
]
FORM_RENDERER = "pilotlab.form_layout.FormLayout"
STATIC_URL = "/static/"
STATICFILES_DIRS = [_assets / "static"]
WHITENOISE_USE_FINDERS = True
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"
# A grid of 5000 results is one form, and a pasted table may be as large as an uploaded one.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 200_000
DATA_UPLOAD_MAX_MEMORY_SIZE = 10_000_000

_database: dict[str, Any] = {
    "ENGINE": "django.db.backends.sqlite3",
    "NAME": DATA_FOLDER / "pilotlab.sqlite3",
}
if os.environ.get("DATABASE_URL"):
    _database = environment.database(os.environ["DATABASE_URL"])
if _database.get("ENGINE") == "django.db.backends.sqlite3":
    # Without IMMEDIATE, concurrent writers fail at once instead of waiting their turn.
    _database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,  # They are not served in order, so in a rush one can wait long.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
    _database["CONN_MAX_AGE"] = 60
# A connection to PostgreSQL is closed after each request, or every idle thread would keep one.
DATABASES = {"default": _database | {"CONN_HEALTH_CHECKS": True}}
# On disk, so that all processes share it. It can be emptied at any time.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.filebased.FileBasedCache",
        "LOCATION": DATA_FOLDER / "cache",
    }
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "participants.User"
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 10},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "participants:sign-in"
LOGIN_REDIRECT_URL = "home"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["pilotlab.api.authentication.BearerToken"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "pilotlab.api.schema.OperationSchema",
    "EXCEPTION_HANDLER": "pilotlab.api.errors.explain",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Pilotlab API",
    "VERSION": "1",
    "DESCRIPTION": "Run a comparison from protocol to final report. Make a token under Your "
    "account, and send it as `Authorization: Bearer TOKEN`. Reported numbers are decimal text, "
    "dates are `2025-03-31`, and a file is sent as its name and its bytes in Base64.",
    "OAS_VERSION": "3.1.0",
    "SORT_OPERATIONS": False,
    "POSTPROCESSING_HOOKS": [],
}

HAS_MAIL_SERVER = bool(os.environ.get("EMAIL_URL"))
if HAS_MAIL_SERVER:
    globals().update(environment.mail_server(os.environ["EMAIL_URL"]))
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = environment.sender(f"pilotlab@{_site.hostname}")

# A running job whose worker has been silent this long is given to another.
JOB_SILENCE_SECONDS = environment.positive("PILOTLAB_JOB_SILENCE", 30)
JOB_LIMIT_SECONDS = 30 * 60
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False  # The sweep publishes again; a request must not wait.
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if os.environ.get("REDIS_URL"):
    CELERY_BROKER_URL = environment.redis(os.environ["REDIS_URL"])
    CELERY_WORKER_PREFETCH_MULTIPLIER = 1
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "global_keyprefix": os.environ.get("PILOTLAB_REDIS_PREFIX") or "pilotlab:",
        "socket_connect_timeout": 2,
        "socket_timeout": 5,
    }
else:
    _queue = DATA_FOLDER / "queue"
    (_queue / "messages").mkdir(parents=True, exist_ok=True)
    CELERY_BROKER_URL = "filesystem://localhost//"
    CELERY_BROKER_TRANSPORT = "comparisons.jobs.transport:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(_queue / "messages"),
        "data_folder_out": str(_queue / "messages"),
        "polling_interval": 0.1,
    }

LANGUAGE_CODE = "en-gb"
USE_I18N = False
TIME_ZONE = environment.time_zone()
FORMAT_MODULE_PATH = "pilotlab.formats"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        # Its warnings repeat the path, which for an invitation is a secret.
        "django.request": {"level": "ERROR"},
    },
}

"""All settings, read from the environment. docs/deployment.md lists the variables."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ

from annealing.permissions import USE_QPU
from annealing.queues import SAMPLING_QUEUE
from experimentdb.core.errors import InputError
from networks.queues import SOLVING_QUEUE
from qnet_site.home import data_folder, secret_key
from qubo.queues import EMBEDDING_QUEUE

env = environ.Env()

QNET_HOME = data_folder()
SECRET_KEY = env.str("QNET_SECRET_KEY", "") or secret_key(QNET_HOME)
DEBUG = False

QNET_URL = env.str("QNET_URL", "").rstrip("/")
_PUBLIC = urlsplit(QNET_URL)
if QNET_URL and (_PUBLIC.scheme not in ("http", "https") or not _PUBLIC.hostname or _PUBLIC.path):
    raise InputError("must be like https://qnet.example.org, without a path", "QNET_URL")
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *filter(None, [_PUBLIC.hostname])]
CSRF_TRUSTED_ORIGINS = [QNET_URL] if QNET_URL else []
# qnet speaks no TLS itself, so an https address means a proxy in front of it.
BEHIND_PROXY = _PUBLIC.scheme == "https"
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = BEHIND_PROXY
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = BEHIND_PROXY
SECURE_HSTS_SECONDS = 30 * 86_400 if BEHIND_PROXY else 0
SECURE_REDIRECT_EXEMPT = ["^healthz$"]
SESSION_COOKIE_NAME = "qnet_session"
CSRF_COOKIE_NAME = "qnet_csrf"

LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "home"
PASSWORD_RESET_TIMEOUT = 86_400  # One-time login links expire after this many seconds too.
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword")
]


def _database(url: str) -> dict[str, Any]:
    if url.startswith(("postgres://", "postgresql://")):
        return env.db_url_config(url) | {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
    if url and not url.startswith("sqlite:///"):
        raise InputError("must start with postgresql:// or sqlite:///", "DATABASE_URL")
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": env.db_url_config(url)["NAME"] if url else QNET_HOME / "qnet.sqlite3",
        # SQLite waits for the write lock only if a transaction asks for it at its start.
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
            "init_command": "PRAGMA journal_mode=WAL",
        },
    }


DATABASES = {"default": _database(env.str("DATABASE_URL", ""))}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = env.str("REDIS_URL", "")
if REDIS_URL and not REDIS_URL.startswith(("redis://", "rediss://")):
    raise InputError("must start with redis:// or rediss://", "REDIS_URL")
QNET_REDIS_PREFIX = env.str("QNET_REDIS_PREFIX", "qnet:")


def _positive(name: str, default: int) -> int:
    """Read a whole number above 0 from the environment variable of this name."""
    value = env.str(name, "") or str(default)
    if not (value.isdecimal() and 0 < int(value) < 10**9):
        raise InputError(f"must be a whole number above 0, not {value!r}", name)
    return int(value)


# The seconds without a heartbeat after which a worker counts as dead.
QNET_WORKER_SILENCE = _positive("QNET_WORKER_SILENCE", 20)
# The requests per minute that one client address may send.
QNET_RATE_LIMIT = _positive("QNET_RATE_LIMIT", 1200)
QNET_UPLOAD_MB = _positive("QNET_UPLOAD_MB", 130)

# What experimentdb needs to know about the apps above it.
QNET_QUEUES = (EMBEDDING_QUEUE, SAMPLING_QUEUE, SOLVING_QUEUE)
# The account page tells users which of these they have.
QNET_PERMISSIONS = (USE_QPU,)
# The main menu: each entry's text, the name of its route, and who sees it.
QNET_NAVIGATION = (
    ("Networks", "networks", "everyone"),
    ("Studies", "studies", "everyone"),
    ("Results", "results", "everyone"),
    ("Scaling", "latest-scaling", "everyone"),
    ("Control", "loops", "everyone"),
    ("Data", "schema", "everyone"),
    ("Manual", "manual", "everyone"),
    ("Jobs", "jobs", "users"),
    ("Admin", "admin:index", "curators"),
)
# The words that a badge shows in colour, by the class that site.css gives the colour to.
QNET_BADGE_TONES = {
    "good": (
        "done",
        "best",
        "more than chance",
        "restored",
        "kept up",
        "optimal",
        "feasible",
        "public",
        "verified",
        "proven",
    ),
    "bad": ("failed", "lost", "infeasible", "too small", "no embedding"),
    "live": ("running", "quantum"),
    "warn": (
        "excluded",
        "may be chance",
        "not settled",
        "may be as good",
        "cancelled",
        "unknown",
        "not proven",
        "partial",
        "partly public",
    ),
}
# Paths with these endings are bulk downloads, which have a lower rate limit.
QNET_EXPORT_SUFFIXES = (".csv", ".parquet", "/archive/", "/sampleset/")
# The libraries that can change a seeded result. Their versions are stored with such results.
QNET_LIBRARIES = (
    "numpy",
    "numba",
    "dimod",
    "dwave-samplers",
    "dwave-system",
    "minorminer",
    "highspy",
)
# What the publish form calls the data that comes from a third party under its own licence.
QNET_SOURCE_NOUN = "network"
# The account page says "With a token, scripts can ...".
QNET_API_USES = "upload scenarios, request plans and start studies"
# The Jobs page says this while it is empty.
QNET_JOBS_HINT = "Solving a network or starting a study makes some."
# The code on the Data pages: what a script runs before it imports a model, and one CSV download,
# given as the variable that takes it, the name of its route, and its query.
QNET_SETUP_CODE = "from qnet_site.startup import setup\n\nsetup()"
QNET_EXAMPLE_DOWNLOAD = ("samples", "api:samples-csv", "feasible=true&counted=true")

CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "OPTIONS": {"MAX_ENTRIES": 50_000},
    }
}

_SILENT = 100  # Above CRITICAL, so that no message passes.
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        # Celery reports a lost broker with a traceback; qnet says it in one line.
        "celery.worker.consumer": {"level": _SILENT},
        "celery.worker.loops": {"level": "CRITICAL"},
        "django.request": {"level": "ERROR"},
        "django.security.DisallowedHost": {"level": _SILENT},
        "waitress.queue": {"level": "ERROR"},
    },
}

INSTALLED_APPS = [
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework.authtoken",
    "experimentdb",
    "networks",
    "qubo",
    "annealing",
    "qnet_site",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "experimentdb.middleware.headers",
    "experimentdb.middleware.rate_limits",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "qnet_site.urls"
TIME_ZONE = "UTC"
USE_I18N = False

# A wheel carries these folders inside the package; a checkout has them beside it.
_PACKAGE = Path(__file__).parent
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
QNET_MANUAL_ROOT = _PACKAGE / "manual_files" if _ASSETS == _PACKAGE else _ASSETS
_PLOTLY = Path(str(find_spec("plotly").origin)).with_name("package_data")  # type: ignore[union-attr]

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.contrib.humanize.templatetags.humanize",
                "experimentdb.templatetags.qnet",
                "networks.templatetags.wording",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static", ("plotly", _PLOTLY)]
WHITENOISE_USE_FINDERS = True

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "rest_framework.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticatedOrReadOnly"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "experimentdb.api.paging.KeysetPages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "experimentdb.api.base.errors_as_replies",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "qnet",
    "DESCRIPTION": "Networks, plans and annealing samples. What is public needs no token.",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": f"{STATIC_URL}qnet/icon.svg",
    "SWAGGER_UI_SETTINGS": {"deepLinking": False, "validatorUrl": None},
}

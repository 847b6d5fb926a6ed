"""All settings, read from the environment. docs/deployment.md lists the variables."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

import environ

from experimentdb.core.errors import InputError
from qnet_site.home import data_folder, secret_key

env = environ.Env()

QNET_HOME = data_folder()
SECRET_KEY = env.str("QNET_SECRET_KEY", "") or secret_key(QNET_HOME)
DEBUG = False
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]"]


def _database(url: str) -> dict[str, Any]:
    if url.startswith(("postgres://", "postgresql://")):
        return env.db_url_config(url) | {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
    if url and not url.startswith("sqlite:///"):
        raise InputError("must start with postgresql:// or sqlite:///", "DATABASE_URL")
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": env.db_url_config(url)["NAME"] if url else QNET_HOME / "qnet.sqlite3",
        # A transaction that asks for the write lock at once waits for it; a later request fails.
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
    value = env.str(name, "") or str(default)
    if not (value.isdecimal() and 0 < int(value) < 10**9):
        raise InputError(f"must be a whole number above 0, not {value!r}", name)
    return int(value)


QNET_WORKER_SILENCE = _positive("QNET_WORKER_SILENCE", 20)

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        # Celery reports a lost broker with a traceback; qnet says it in one line.
        "celery.worker.consumer": {"level": 100},
        "celery.worker.loops": {"level": "CRITICAL"},
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.staticfiles",
    "experimentdb",
    "networks",
    "qubo",
    "annealing",
    "qnet_site",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.middleware.common.CommonMiddleware",
]
ROOT_URLCONF = "qnet_site.urls"
TIME_ZONE = "UTC"

# A wheel carries these folders inside the package; a checkout has them beside it.
_PACKAGE = Path(__file__).parent
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
_PLOTLY = Path(str(find_spec("plotly").origin)).with_name("package_data")  # type: ignore[union-attr]

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {"builtins": ["django.contrib.humanize.templatetags.humanize"]},
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static", ("plotly", _PLOTLY)]
WHITENOISE_USE_FINDERS = True

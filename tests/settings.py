"""The site's settings, kept away from the user's own data, servers and D-Wave account."""

import atexit
import getpass
import os
import shutil
import tempfile

for name in list(os.environ):
    ours = name.startswith(("QNET_", "DWAVE_")) and not name.startswith("QNET_TEST_")
    if ours or name in ("DATABASE_URL", "REDIS_URL") or name.lower().endswith("_proxy"):
        del os.environ[name]

_home = os.environ["QNET_HOME"] = tempfile.mkdtemp(prefix="qnet-test-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)

# Nothing listens on port 9. Tests of the QPU path point these at their stand-in.
DWAVE_ENDPOINTS = ("DWAVE_API_ENDPOINT", "DWAVE_METADATA_API_ENDPOINT", "DWAVE_LEAP_API_ENDPOINT")
os.environ.update(dict.fromkeys(DWAVE_ENDPOINTS, "http://127.0.0.1:9/"))
os.environ["DWAVE_CONFIG_FILE"] = os.devnull

TEST_POSTGRESQL_URL = os.environ.get(
    "QNET_TEST_POSTGRESQL_URL", f"postgresql://{getpass.getuser()}@127.0.0.1:5432/postgres"
)
TEST_REDIS_URL = os.environ.get("QNET_TEST_REDIS_URL", "redis://127.0.0.1:6379/0")
if os.environ.get("QNET_TEST_ON_POSTGRESQL"):
    os.environ["DATABASE_URL"] = TEST_POSTGRESQL_URL

from qnet_site.settings import *  # noqa: E402, F403
from qnet_site.settings import DATABASES  # noqa: E402

if os.environ.pop("DATABASE_URL", None):
    DATABASES["default"]["TEST"] = {"NAME": f"qnet_test_{os.getpid()}"}
else:
    DATABASES["default"]["TEST"] = {"NAME": os.path.join(_home, "test.sqlite3")}  # noqa: PTH118
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
QNET_RATE_LIMIT = 10**8

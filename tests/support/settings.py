"""The server's settings on a scratch folder. TEST_DATABASE_URL runs the suite on PostgreSQL."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="tankfarm-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith("TANKFARM_")] + ["REDIS_URL", "EMAIL_URL"]:
    os.environ.pop(_name, None)
os.environ.update(TANKFARM_DATA_DIR=_folder, DATABASE_URL=os.environ.get("TEST_DATABASE_URL", ""))

from config.settings.main import *  # noqa: E402, F403
from config.settings.main import DATABASES  # noqa: E402

DATABASES["default"]["CONN_MAX_AGE"] = 0
if os.environ["DATABASE_URL"]:
    DATABASES["default"]["TEST"] = {"NAME": f"tankfarm_test_{os.getpid()}"}
else:
    # A file, as in real use: threads and the browser's server then have connections of their own.
    DATABASES["default"]["TEST"] = {"NAME": f"{_folder}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
LANGUAGE_CODE = "en"
WHITENOISE_AUTOREFRESH = True

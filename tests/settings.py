"""The product's settings, on a data folder that is thrown away."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="apnea-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith("APNEA_")]:
    if not _name.startswith("APNEA_TESTS_"):
        del os.environ[_name]
os.environ |= {"APNEA_DATA_DIR": _folder, "APNEA_TIME_ZONE": "UTC"}
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
# Playwright leaves an event loop running in the thread that uses the database.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"

from apnea_web.settings import *  # noqa: E402, F403
from apnea_web.settings import DATABASES  # noqa: E402

# A file, so that threads have connections of their own, as in the product.
DATABASES["default"]["TEST"] = {"NAME": f"{_folder}/test.sqlite3"}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Spares each test client a scan of all static files.
WHITENOISE_AUTOREFRESH = True

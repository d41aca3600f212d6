"""The product's settings, with a folder, a database and Redis keys that belong to this test process alone."""

import atexit
import os
import shutil
import tempfile
import uuid

import redis

_name = f"pvdesign_test_{uuid.uuid4().hex[:12]}"
os.environ.update(PVDESIGN_HOME=tempfile.mkdtemp(prefix=_name), PVDESIGN_REDIS_PREFIX=f"{_name}:")
os.environ.pop("ALLOWED_HOSTS", None)

from pvdesign.settings import *  # noqa: E402, F403
from pvdesign.settings import DATABASES, HOME, REDIS_KEY_PREFIX, REDIS_URL  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]  # the real one is slow on purpose
if "postgresql" in DATABASES["default"]["ENGINE"]:
    DATABASES["default"]["TEST"] = {"NAME": _name}


@atexit.register
def _leave_nothing_behind():
    shutil.rmtree(HOME, ignore_errors=True)
    if REDIS_URL:
        with redis.Redis.from_url(REDIS_URL) as server:
            for key in server.scan_iter(f"{REDIS_KEY_PREFIX}*"):
                server.delete(key)

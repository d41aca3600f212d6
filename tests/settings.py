"""The product's settings, kept away from the user's own data."""

import atexit
import os
import shutil
import tempfile
import uuid

os.environ["PVDESIGN_HOME"] = tempfile.mkdtemp(prefix="pvdesign-tests-")
os.environ["PVDESIGN_REDIS_PREFIX"] = f"pvdesign-test-{uuid.uuid4().hex}:"
os.environ.pop("ALLOWED_HOSTS", None)
atexit.register(shutil.rmtree, os.environ["PVDESIGN_HOME"], ignore_errors=True)

from pvdesign.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]  # the real one is slow on purpose

"""Makes `manage.py test` run the project's tests, which are written for pytest."""

import os
import subprocess
import sys
from collections.abc import Sequence
from typing import Any


class PytestRunner:
    def __init__(self, failfast: bool = False, **options: Any) -> None:
        self._flags = ["--exitfirst"] if failfast else []

    def run_tests(self, test_labels: Sequence[str]) -> int:
        """In a new process, since this one has loaded the settings of the real database."""
        environment = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
        return subprocess.call([sys.executable, "-m", "pytest", *self._flags, *test_labels], env=environment)

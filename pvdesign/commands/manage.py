"""`pvdesign manage`: Django's management commands."""

import os
from collections.abc import Sequence

from django.core.management import execute_from_command_line


def execute(words: Sequence[str]) -> int:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pvdesign.settings")
    execute_from_command_line(["pvdesign manage", *words])
    return 0

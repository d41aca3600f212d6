"""`pvdesign manage`: Django's management commands."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line


def execute(words: Sequence[str]) -> int:
    try:
        import_module(os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pvdesign.settings"))
    except ImproperlyConfigured as error:  # Django would hide it behind "Unknown command" or a traceback
        print(f"pvdesign: {error}", file=sys.stderr)
        return 2
    execute_from_command_line(["pvdesign manage", *words])
    return 0

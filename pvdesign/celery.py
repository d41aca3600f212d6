"""The app that `celery -A pvdesign` finds."""

import os

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pvdesign.settings")

from simulations.jobs.broker import app

__all__ = ["app"]

"""What the benchmarks of pages share: a database of their own, and the cost of one request."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import django
from django.db import connection
from django.test.utils import CaptureQueriesContext

from benchmarks.timing import median_seconds


@contextmanager
def scratch_database() -> Iterator[None]:
    """Set Django up on an empty database: SQLite on disk, or a test database beside `DATABASE_URL`."""
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(DJANGO_SETTINGS_MODULE="pvdesign.settings", PVDESIGN_HOME=home, PVDESIGN_OFFLINE="1")
        django.setup()
        if connection.vendor == "sqlite":
            connection.settings_dict["TEST"]["NAME"] = f"{home}/scratch.sqlite3"
        own_name = connection.settings_dict["NAME"]
        connection.creation.create_test_db(verbosity=0, serialize=False)
        try:
            yield
        finally:
            connection.creation.destroy_test_db(own_name, verbosity=0)


def measure(client: Any, url: str) -> tuple[float, int]:
    """Milliseconds and queries."""
    milliseconds = 1000 * median_seconds(lambda: client.get(url))
    with CaptureQueriesContext(connection) as queries:
        assert client.get(url).status_code == 200
    return milliseconds, len(queries)
